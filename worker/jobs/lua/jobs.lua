-- A job's life, and how it follows from its tasks'.

-- The fields of a job that name its results, and where the task that computes each is kept.
local RESULTS = {'beside', 'result'}
local TASK_OF = {beside = 'beside', result = 'last'}

-- A job is in one index for each combination of filters, so a page costs the same at any size.
local function indexes(job, status)
  local names = {}
  for _, model in ipairs({'*', job.model}) do
    for _, owner in ipairs({'*', job.owner}) do
      names[#names + 1] = key('jobs', status, model, owner)
    end
  end
  return names
end

local function set_status(job, status, time_field)
  for _, index in ipairs(indexes(job, job.status)) do call('ZREM', index, job.id) end
  for _, index in ipairs(indexes(job, status)) do call('ZADD', index, job.sequence, job.id) end
  call('HSET', key('job', job.id), 'status', status, time_field, now)
end

local function mark_running(id)
  if call('HGET', key('job', id), 'status') == 'queued' then
    set_status(read_hash(key('job', id)), 'running', 'started')
  end
end

local function waiting_jobs(task_key)
  return call('SMEMBERS', key('task', task_key, 'jobs'))
end

-- A run of the task learns of this at its next heartbeat, and stops.
local function drop_task(task_key)
  local lane = call('HGET', key('task', task_key), 'lane')
  if lane then call('ZREM', key('ready', lane), task_key) end
  call('ZREM', key('leases'), task_key)
  call('DEL', key('task', task_key), key('task', task_key, 'jobs'))
end

local function delete_results(task_keys)
  for _, task_key in ipairs(task_keys) do
    call('DEL', key('result', task_key))
    call('ZREM', key('last-used'), task_key)
  end
end

local function end_job(id, status, error)
  local job = read_hash(key('job', id))
  set_status(job, status, 'finished')
  if error then call('HSET', key('job', id), 'error', error) end
  for _, task_key in ipairs(call('SMEMBERS', key('job', id, 'tasks'))) do
    local waiters, users = key('task', task_key, 'jobs'), key('result', task_key, 'jobs')
    if call('SREM', waiters, id) == 1 then
      local heir = call('SRANDMEMBER', waiters)
      if not heir then
        drop_task(task_key)
      elseif call('HGET', key('task', task_key), 'job') == id then
        call('HSET', key('task', task_key), 'job', heir)
      end
    end
    call('SREM', users, id)
    if call('EXISTS', users) == 0 and call('SREM', key('disposable'), task_key) == 1 then
      delete_results({task_key})
    elseif task_key ~= job.result and task_key ~= job.beside
      and call('EXISTS', key('result', task_key)) == 1 then
      call('ZADD', key('last-used'), now, task_key)
    end
  end
  call('DEL', key('job', id, 'tasks'), key('job', id, 'last'), key('job', id, 'beside'))
  call('HDEL', key('job', id), 'stage', 'stage_task', 'stage_weight', 'pace', 'pending')
end

-- `done` falls when a run is lost, so that the ETA is honest; the fraction shown never does.
local function add_progress(id, weight)
  local job = key('job', id)
  local done = call('HINCRBYFLOAT', job, 'done', weight)
  local total, shown = unpack(call('HMGET', job, 'total', 'fraction'))
  local fraction = math.min(done / total, 0.999)
  if fraction > tonumber(shown) then call('HSET', job, 'fraction', fraction) end
end

-- Make the job wait for a task, unless its result is there. Tasks run in order of due time.
local function need(id, task, due)
  call('SADD', key('job', id, 'tasks'), task.key)
  call('SADD', key('result', task.key, 'jobs'), id)
  if call('EXISTS', key('result', task.key)) == 1 then return add_progress(id, task.weight) end

  call('SADD', key('task', task.key, 'jobs'), id)
  call('HINCRBY', key('job', id), 'pending', 1)
  local name = key('task', task.key)
  local lane, fraction, old_due, attempt =
    unpack(call('HMGET', name, 'lane', 'fraction', 'due', 'attempt'))
  if lane then
    call('HSET', name, 'due', math.min(due, tonumber(old_due)))
    call('ZADD', key('ready', lane), 'XX', 'LT', due, task.key)
    add_progress(id, task.weight * fraction)
    if attempt then mark_running(id) end
  else
    write_hash(name, task)
    write_hash(name, {format = FORMAT, job = id, due = due, queued = now, fraction = 0, deaths = 0})
    call('ZADD', key('ready', task.lane), due, task.key)
  end
end

-- The first of the job's fields that names a result which is not stored.
local function missing_result(job)
  for _, field in ipairs(RESULTS) do
    if job[field] and call('EXISTS', key('result', job[field])) == 0 then return field end
  end
end

-- With nothing left to wait for, a job either has its results or needs the task of one.
local function advance(id)
  local job = read_hash(key('job', id))
  if tonumber(job.pending) > 0 then return end
  local field = missing_result(job)
  if not field then return end_job(id, 'succeeded') end
  local task = cjson.decode(call('GET', key('job', id, TASK_OF[field])))
  if task.key ~= job[field] then -- The stored result that stood for it has been withdrawn.
    call('ZREM', key('result', job[field], 'holders'), id)
    call('ZADD', key('result', task.key, 'holders'), job.sequence, id)
    call('HSET', key('job', id), field, task.key)
    if field == 'result' then call('HDEL', key('job', id), 'imported') end
  end
  need(id, task, now)
end

-- A job is due when it would end on an idle server: short jobs go first, yet none starves.
local function need_all(id, parts)
  local due = now + 1000 * call('HGET', key('job', id), 'seconds')
  call('HSET', key('job', id), 'pending', 0)
  for position, task in ipairs(parts) do need(id, task, due + position / 100) end
  advance(id)
end

local function is_leased(task_key)
  return (tonumber(call('ZSCORE', key('leases'), task_key)) or 0) > now
end

-- Whether a task can run in so much memory, with so much disk for what does not fit.
local function fits(task_key, memory, disk)
  local all, least, spilled =
    unpack(call('HMGET', key('task', task_key), 'memory', 'least_memory', 'disk'))
  if not all then return false end
  least, spilled = tonumber(least) or 0, tonumber(spilled) or 0
  return tonumber(all) <= memory or (0 < least and least <= memory and 0 < disk and spilled <= disk)
end

-- Whether one of the job's tasks is running, or fits a worker that is ready.
local function can_advance(id, workers)
  for _, task_key in ipairs(call('SMEMBERS', key('job', id, 'tasks'))) do
    if is_leased(task_key) then return true end
    for _, worker in ipairs(workers) do
      if fits(task_key, worker.strip_memory, worker.disk or 0) then return true end
    end
  end
  return false
end

-- The job as it stands. Only workers reap, so the record alone would outlive the last of them.
local function show_job(id, workers)
  local job = read_hash(key('job', id))
  if job and not job.finished and not (job.stage_task and is_leased(job.stage_task)) then
    job.stage, job.stalled = nil, not can_advance(id, workers or ready_workers())
  end
  return job
end

-- Storing and queueing are this one step, so no crash can fall between them.
function operations.submit(args)
  local job = args.job
  local name = key('job', job.id)
  if call('EXISTS', name) == 1 then return {job = show_job(job.id)} end

  local known = not missing_result(job)
  local unfinished = call('ZCARD', key('jobs', 'queued', '*', job.owner))
    + call('ZCARD', key('jobs', 'running', '*', job.owner))
  if not known and unfinished >= args.max_unfinished then return {full = true} end

  job.sequence = call('INCR', key('sequence'))
  job.format, job.status, job.created, job.done, job.fraction = FORMAT, 'queued', now, 0, 0
  stamp_format()
  write_hash(name, job)
  if args.input then call('SET', key('job', job.id, 'input'), args.input) end
  for _, status in ipairs({'*', 'queued'}) do
    for _, index in ipairs(indexes(job, status)) do call('ZADD', index, job.sequence, job.id) end
  end
  if known then
    call('HSET', name, 'started', now)
    end_job(job.id, 'succeeded')
    count('jobs_answered_from_store')
  else
    call('SET', key('job', job.id, 'last'), cjson.encode(args.last))
    if args.beside then call('SET', key('job', job.id, 'beside'), cjson.encode(args.beside)) end
    need_all(job.id, args.parts)
  end
  return {job = show_job(job.id)}
end

function operations.cancel(args)
  local status = call('HGET', key('job', args.id), 'status')
  if status == 'queued' or status == 'running' then
    end_job(args.id, 'cancelled')
    if args.by then call('HSET', key('job', args.id), 'cancelled_by', args.by) end
  end
  return read_hash(key('job', args.id))
end

function operations.job(args)
  return show_job(args.id)
end

function operations.input(args)
  return call('GET', key('job', args.id, 'input'))
end

local function newest(args)
  local index = key('jobs', args.status or '*', args.model or '*', args.owner or '*')
  local from = args.before and '(' .. args.before or '+inf'
  return call('ZREVRANGEBYSCORE', index, from, '-inf', 'LIMIT', 0, args.limit), index
end

function operations.jobs_by_id(args)
  local workers, jobs = ready_workers(), {}
  for _, id in ipairs(args.ids) do jobs[#jobs + 1] = show_job(id, workers) end
  return jobs
end

function operations.jobs(args)
  local ids, index = newest(args)
  return {jobs = operations.jobs_by_id({ids = ids}), total = call('ZCARD', index)}
end

-- For a search by what no index lists: each job's id, sequence, kind and some of its request.
function operations.outlines(args)
  local outlines = newest(args)
  for i, id in ipairs(outlines) do
    local sequence, kind, text = unpack(call('HMGET', key('job', id), 'sequence', 'kind', 'request'))
    local readable, request = pcall(cjson.decode, text)
    outlines[i] = {id = id, sequence = tonumber(sequence), kind = kind}
    for _, field in ipairs(readable and args.fields or {}) do outlines[i][field] = request[field] end
  end
  return outlines
end

function operations.has_result(args)
  return call('EXISTS', key('result', args.key)) == 1
end

function operations.result(args)
  return call('GET', key('result', args.key))
end

-- The shortest exact series of at least `steps` steps or, without `steps`, the longest. An import
-- is taken only if nothing that was counted here will do.
function operations.exact_series(args)
  local index = key('exact', args.index)
  local steps = args.steps or call('ZREVRANGE', index, 0, 0, 'WITHSCORES')[2] or 0
  local found
  for _, result_key in ipairs(call('ZRANGEBYSCORE', index, steps, '+inf')) do
    if not found or (is_import(found) and not is_import(result_key)) then found = result_key end
  end
  return found and {key = found, result = call('GET', key('result', found))}
end

function operations.statistics(args)
  local jobs, ready = {}, {}
  for _, status in ipairs(args.statuses) do
    jobs[status] = call('ZCARD', key('jobs', status, '*', '*'))
  end
  for _, lane in ipairs(args.lanes) do ready[lane] = call('ZCARD', key('ready', lane)) end
  return {jobs = jobs, ready = ready, counters = read_hash(key('counters')) or {}}
end
