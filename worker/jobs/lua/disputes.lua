-- A series that a recount contradicts moves to a key of its own, where only its jobs find it. Its
-- old key is then free for a fresh count.

function operations.dispute(args)
  if not list_holders() then return {again = true} end
  delete_results(args.discard)
  for _, index in ipairs(args.indexes) do call('ZREM', key('exact', index), args.key) end
  if call('EXISTS', key('result', args.key)) == 0 then return {} end

  local moved, holders = 'disputed/' .. now .. '/' .. args.key, key('result', args.key, 'holders')
  for _, id in ipairs(call('ZRANGE', holders, 0, -1)) do
    local status, sequence = unpack(call('HMGET', key('job', id), 'status', 'sequence'))
    if status == 'succeeded' then
      write_hash(key('job', id), {result = moved, disputed = args.reason})
      call('ZREM', holders, id)
      call('ZADD', key('result', moved, 'holders'), sequence, id)
    end
  end
  if call('EXISTS', key('result', moved, 'holders')) == 1 then
    call('RENAME', key('result', args.key), key('result', moved))
  end
  delete_results({args.key})
  count('series_disputed')
  return {}
end

function operations.result_keys(args)
  local keys, cursor = scan_results(args.prefix, args.cursor)
  return {keys = keys, cursor = cursor}
end
