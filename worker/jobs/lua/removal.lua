-- Deleting ended jobs, and the results and strips that nothing needs any more.
--
-- Each operation does one batch, so that a large purge never holds up the workers' heartbeats.

local BATCH = 200
local ALL_JOBS = key('jobs', '*', '*', '*')

-- A store at its memory limit lets a script write only if its first write cannot add data.
local function write_even_if_full()
  call('DEL', key('probe'))
end

local function ended_by(id, cutoff)
  local finished = call('HGET', key('job', id), 'finished')
  return finished and tonumber(finished) <= cutoff
end

-- Only what is known to be an analysis, disputed or residues may go. So an exact series of any
-- model or observable stays, whichever index lists it. So do a bound, an import and its recount.
local function is_expendable(result_key)
  local text = call('GET', key('result', result_key))
  if not text or is_import(result_key) then return false end
  if result_key:find('^analysis/') or result_key:find('^disputed/') then return true end
  local imported = result_key:gsub('/confirmed$', '/imported')
  if is_import(imported) and call('EXISTS', key('result', imported)) == 1 then return false end
  local readable, result = pcall(cjson.decode, text)
  return readable and type(result.modulus) == 'string'
end

-- Whether the job is the last to hold any of these results, once all that ended by `cutoff` go.
local function is_last_holder(job, result_keys, cutoff)
  for _, result_key in ipairs(result_keys) do
    local holders = key('result', result_key, 'holders')
    if call('ZCOUNT', holders, '(' .. job.sequence, '+inf') > 0 then return false end
    for _, id in ipairs(call('ZRANGE', holders, 0, cutoff and -1 or 0)) do
      if id ~= job.id and not (cutoff and ended_by(id, cutoff)) then return false end
    end
  end
  return true
end

-- The results that go with the job. A recount's stays for as long as the count that it confirms.
local function results_left_over(job, cutoff)
  local first = job.result:gsub('/confirmed$', '')
  local recount, left = first .. '/confirmed', {}
  if job.result == first and is_last_holder(job, {first}, cutoff) and is_expendable(first) then
    left[#left + 1] = first
  end
  if is_last_holder(job, {first, recount}, cutoff) and is_expendable(recount) then
    left[#left + 1] = recount
  end
  if job.beside and is_last_holder(job, {job.beside}, cutoff) and is_expendable(job.beside) then
    left[#left + 1] = job.beside
  end
  return left
end

-- Returns the bytes of text that go with the job.
local function remove_job(job, cutoff, dry_run)
  local bytes = call('STRLEN', key('job', job.id, 'input'))
  for field, value in pairs(job) do bytes = bytes + #field + #value end
  for _, result_key in ipairs(results_left_over(job, cutoff)) do
    bytes = bytes + call('STRLEN', key('result', result_key))
    if not dry_run then delete_results({result_key}) end
  end
  if not dry_run then
    for _, status in ipairs({'*', job.status}) do
      for _, index in ipairs(indexes(job, status)) do call('ZREM', index, job.id) end
    end
    for _, field in ipairs(RESULTS) do
      if job[field] then call('ZREM', key('result', job[field], 'holders'), job.id) end
    end
    call('DEL', key('job', job.id), key('job', job.id, 'input'))
  end
  return bytes
end

-- Jobs are listed under their results only when something is to be removed, which also covers
-- those of a release that kept no such lists. Returns whether every job is listed now.
local function list_holders()
  write_even_if_full()
  local listed = call('GET', key('holders-listed')) or 0
  local ids = call('ZRANGEBYSCORE', ALL_JOBS, '(' .. listed, '+inf', 'LIMIT', 0, BATCH)
  for _, id in ipairs(ids) do
    listed = call('HGET', key('job', id), 'sequence')
    for _, result in ipairs(call('HMGET', key('job', id), unpack(RESULTS))) do
      if result then call('ZADD', key('result', result, 'holders'), listed, id) end
    end
  end
  if #ids > 0 then call('SET', key('holders-listed'), listed) end
  return #ids < BATCH
end

function operations.delete(args)
  if not list_holders() then return {again = true} end
  local job = read_hash(key('job', args.id))
  if job and job.finished then remove_job(job) end
  return {}
end

function operations.now()
  return now
end

-- The purges go on from `cursor`, and return the next one unless they are done.
function operations.purge_jobs(args)
  local reply = {removed = 0, bytes = 0, cursor = args.cursor}
  if not list_holders() then return reply end
  local ids = call('ZRANGEBYSCORE', ALL_JOBS, '(' .. args.cursor, '+inf', 'LIMIT', 0, BATCH)
  reply.cursor = ids[BATCH] and call('ZSCORE', ALL_JOBS, ids[BATCH])
  for _, id in ipairs(ids) do
    if ended_by(id, args.cutoff) then
      reply.removed = reply.removed + 1
      reply.bytes = reply.bytes + remove_job(read_hash(key('job', id)), args.cutoff, args.dry_run)
    end
  end
  return reply
end

-- One batch of the keys of results that start so, and the next cursor unless it was the last.
local function scan_results(prefix, from)
  local pattern = key('result', prefix .. '*')
  local cursor, keys =
    unpack(call('SCAN', from, 'MATCH', pattern, 'COUNT', 5 * BATCH, 'TYPE', 'string'))
  for i, name in ipairs(keys) do keys[i] = name:sub(#key('result', '') + 1) end
  return keys, cursor ~= '0' and cursor or nil
end

function operations.purge_strips(args)
  write_even_if_full()
  local task_keys, cursor = scan_results('strip/', args.cursor)
  local reply = {removed = 0, bytes = 0, cursor = cursor}
  local undated = call('GET', key('last-used-since')) or now
  for _, task_key in ipairs(task_keys) do
    local used = tonumber(call('ZSCORE', key('last-used'), task_key) or undated)
    if used <= args.cutoff and call('EXISTS', key('result', task_key, 'jobs')) == 0 then
      reply.removed = reply.removed + 1
      reply.bytes = reply.bytes + call('STRLEN', key('result', task_key))
      if not args.dry_run then delete_results({task_key}) end
    end
  end
  return reply
end
