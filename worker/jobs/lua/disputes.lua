-- A series that another count contradicts moves to a key of its own, where only its jobs find it.
-- Its old key is then free for a fresh count. So does an import that is removed, and a bound.

local function withdraw_series(result_key, indexes, reason)
  for _, index in ipairs(indexes) do call('ZREM', key('exact', index), result_key) end
  if call('EXISTS', key('result', result_key)) == 0 then return false end

  local moved = 'disputed/' .. now .. '/' .. result_key
  local holders = key('result', result_key, 'holders')
  for _, id in ipairs(call('ZRANGE', holders, 0, -1)) do
    local status, sequence, beside =
      unpack(call('HMGET', key('job', id), 'status', 'sequence', 'beside'))
    if status == 'succeeded' then
      local field = beside == result_key and 'beside' or 'result'
      write_hash(key('job', id), {[field] = moved, disputed = reason})
      call('ZREM', holders, id)
      call('ZADD', key('result', moved, 'holders'), sequence, id)
    end
  end
  if call('EXISTS', key('result', moved, 'holders')) == 1 then
    call('RENAME', key('result', result_key), key('result', moved))
  end
  delete_results({result_key})
  return true
end

function operations.dispute(args)
  if not list_holders() then return {again = true} end
  delete_results(args.discard)
  if withdraw_series(args.key, args.indexes, args.reason) then count('series_disputed') end
  for _, record in ipairs(imports()) do
    if record.key == args.key then
      call('HSETNX', key('import', record.id), 'disputed', args.reason)
    end
  end
  return {}
end

function operations.remove_import(args)
  if not list_holders() then return {again = true} end
  local record = read_hash(key('import', args.id))
  if not record then return {} end
  if not record.disputed then
    withdraw_series(record.key, cjson.decode(record.indexes), args.reason)
  end
  call('ZREM', key('imports'), args.id)
  return {removed = call('DEL', key('import', args.id))}
end

function operations.result_keys(args)
  local keys, cursor = scan_results(args.prefix, args.cursor)
  return {keys = keys, cursor = cursor}
end
