-- Bearer tokens, which the store knows by their digests alone.

local function digest_of(name)
  for digest, text in pairs(read_hash(key('tokens')) or {}) do
    if cjson.decode(text).name == name then return digest end
  end
end

function operations.create_token(args)
  local existing = digest_of(args.name)
  if existing then return existing == args.digest end
  local token = {format = FORMAT, name = args.name, admin = args.admin, created = now}
  call('HSET', key('tokens'), args.digest, cjson.encode(token))
  stamp_format()
  return true
end

function operations.revoke_token(args)
  local digest = digest_of(args.name)
  return digest ~= nil and call('HDEL', key('tokens'), digest) == 1
end

function operations.token(args)
  local text = call('HGET', key('tokens'), args.digest)
  return text and cjson.decode(text)
end

function operations.tokens()
  return decoded_values(key('tokens'))
end
