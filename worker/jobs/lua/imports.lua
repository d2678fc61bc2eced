-- Series that were counted elsewhere. Each is a result like any other, with a record that lists it.

local function imports()
  local records = {}
  for i, id in ipairs(call('ZREVRANGE', key('imports'), 0, -1)) do
    records[i] = read_hash(key('import', id))
  end
  return records
end

-- Returns the record of the import that has the key, which may be an earlier one.
function operations.import(args)
  local record = args.record
  for _, earlier in ipairs(imports()) do
    if earlier.key == record.key and not earlier.disputed then return earlier end
  end
  stamp_format()
  write_hash(key('import', record.id), record)
  call('ZADD', key('imports'), now, record.id)
  call('SET', key('result', record.key), args.result)
  for _, index in ipairs(cjson.decode(record.indexes)) do
    call('ZADD', key('exact', index), args.steps, record.key)
  end
  return record
end

operations.imports = imports
