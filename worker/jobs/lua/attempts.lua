-- Runs of tasks. A task names the one attempt that may change it, so a worker that was paused or
-- cut off cannot overwrite what happened meanwhile.

local MAX_DEATHS = 4
local LEAST_ADVANCE = 1e-6
local RECOUNT_SECONDS = 7 * 24 * 3600 -- After that its files are deleted as abandoned.

local function read_attempt(token)
  local text = call('HGET', key('attempts'), token)
  return text and cjson.decode(text)
end

local function save_attempt(attempt)
  call('HSET', key('attempts'), attempt.token, cjson.encode(attempt))
end

local function holds_task(attempt)
  return call('HGET', key('task', attempt.task), 'attempt') == attempt.token
end

local function take_task(attempt)
  call('ZREM', key('ready', attempt.lane), attempt.task)
  call('HSET', key('task', attempt.task), 'attempt', attempt.token)
  call('ZADD', key('leases'), now + attempt.lease, attempt.task)
end

-- An attempt that lost its lease takes the task back if nobody else has claimed it since: a day's
-- work should not be thrown away over a pause.
local function holds_or_regains_task(attempt)
  local holder, lapsed = unpack(call('HMGET', key('task', attempt.task), 'attempt', 'lapsed'))
  if holder then return holder == attempt.token end
  if lapsed ~= attempt.token then return false end
  take_task(attempt)
  call('HINCRBY', key('task', attempt.task), 'deaths', -1)
  return true
end

-- A job shows the stage and pace of its heaviest running task. No stage means: not running now.
local function set_task_progress(task_key, fraction, stage, pace)
  local weight, before = unpack(call('HMGET', key('task', task_key), 'weight', 'fraction'))
  call('HSET', key('task', task_key), 'fraction', fraction)
  for _, id in ipairs(waiting_jobs(task_key)) do
    add_progress(id, weight * (fraction - before))
    local job = key('job', id)
    local shown, shown_weight = unpack(call('HMGET', job, 'stage_task', 'stage_weight'))
    if stage and (not shown or tonumber(weight) >= tonumber(shown_weight)) then
      write_hash(job, {stage = stage, stage_task = task_key, stage_weight = weight, pace = pace})
    elseif not stage and shown == task_key then
      call('HDEL', job, 'stage', 'stage_task', 'stage_weight')
    end
  end
end

-- Returns the jobs that were waiting for it.
local function retire_task(task_key, fraction)
  set_task_progress(task_key, fraction)
  local jobs = waiting_jobs(task_key)
  drop_task(task_key)
  return jobs
end

local function fail_task(task_key, reason)
  local label = call('HGET', key('task', task_key), 'label')
  for _, id in ipairs(waiting_jobs(task_key)) do end_job(id, 'failed', label .. ': ' .. reason) end
end

-- Queue a task again. With a cause of death, the attempt counts towards the cap.
local function requeue(task_key, death)
  local name = key('task', task_key)
  if death then
    count('attempts_lost')
    if call('HINCRBY', name, 'deaths', 1) >= MAX_DEATHS then
      return fail_task(task_key, 'gave up after ' .. MAX_DEATHS .. ' attempts; last, ' .. death)
    end
  end
  set_task_progress(task_key, 0)
  call('HDEL', name, 'attempt', 'lapsed')
  call('HSET', name, 'queued', now)
  call('ZREM', key('leases'), task_key)
  local lane, due = unpack(call('HMGET', name, 'lane', 'due'))
  call('ZADD', key('ready', lane), due, task_key)
end

-- Let the attempt's memory go. Returns the key of its task if it still speaks for that task.
local function close(token)
  local attempt = read_attempt(token)
  if not attempt then return nil end
  call('HDEL', key('attempts'), token)
  return holds_or_regains_task(attempt) and attempt.task or nil
end

-- The machine's budget is checked here because several workers may share it.
function operations.claim(args)
  local attempt = args.attempt
  if not call('ZSCORE', key('ready', attempt.lane), attempt.task) then return false end
  local held = attempt.memory
  for _, other in ipairs(decoded_values(key('attempts'))) do
    if other.machine == attempt.machine and call('HEXISTS', key('workers'), other.worker) == 1 then
      held = held + other.memory
    end
  end
  if held > args.machine_memory then return false end
  attempt.claimed, attempt.lease = now, args.lease
  save_attempt(attempt)
  take_task(attempt)
  return true
end

-- Only one process can start an attempt, however often its message is delivered.
function operations.start(args)
  local attempt = read_attempt(args.token)
  if not attempt or (attempt.pid and attempt.pid ~= args.pid) then return nil end
  if not holds_task(attempt) then
    call('HDEL', key('attempts'), args.token)
    return nil
  end
  attempt.pid = args.pid
  save_attempt(attempt)
  local recount = attempt.task:match('^strip/([^/]+%-recount)/')
  if recount then call('SET', key('recount', recount), attempt.task, 'EX', RECOUNT_SECONDS) end
  local jobs = waiting_jobs(attempt.task)
  for _, id in ipairs(jobs) do mark_running(id) end
  set_task_progress(attempt.task, 0, attempt.label)
  return {attempt = attempt, task = read_hash(key('task', attempt.task)), jobs = jobs}
end

function operations.beat(args)
  local attempt = read_attempt(args.token)
  if not attempt then return false end
  local is_wanted = holds_or_regains_task(attempt)
  attempt.computing_seconds, attempt.saving = args.computing_seconds, args.saves and not is_wanted
  save_attempt(attempt)
  if not is_wanted then return false end
  call('ZADD', key('leases'), now + attempt.lease, attempt.task)
  -- Deaths that each leave a later checkpoint do not add up: the task will get there.
  local task = key('task', attempt.task)
  if args.resumed > (tonumber(call('HGET', task, 'resumed')) or 0) + LEAST_ADVANCE then
    write_hash(task, {resumed = args.resumed, deaths = 0})
  end
  set_task_progress(attempt.task, args.fraction, args.stage, args.pace)
  return true
end

function operations.succeed(args)
  local task_key = close(args.token)
  if not task_key then return false end
  if args.result then
    call('SET', key('result', task_key), args.result)
    if args.disposable then call('SADD', key('disposable'), task_key) end
  end
  for _, index in ipairs(args.exact and args.exact.indexes or {}) do
    call('ZADD', key('exact', index), args.exact.steps, task_key)
  end
  count('tasks_completed')
  for _, id in ipairs(retire_task(task_key, 1)) do
    call('HINCRBY', key('job', id), 'pending', -1)
    advance(id)
  end
  return true
end

-- A last task found parts missing: its jobs wait for those, and then it runs again.
function operations.postpone(args)
  local task_key = close(args.token)
  if not task_key then return false end
  delete_results(args.discard)
  for _, id in ipairs(retire_task(task_key, 0)) do
    for _, task in ipairs(args.parts) do add_progress(id, -task.weight) end
    need_all(id, args.parts)
  end
  return true
end

function operations.fail(args)
  local task_key = close(args.token)
  if not task_key then return false end
  delete_results(args.discard)
  fail_task(task_key, args.reason)
  return true
end

function operations.retry(args)
  local task_key = close(args.token)
  if not task_key then return false end
  if args.memory then
    local task = key('task', task_key)
    local all, least = unpack(call('HMGET', task, 'memory', 'least_memory'))
    if args.memory > tonumber(all) then call('HSET', task, 'memory', args.memory) end
    if (tonumber(least) or 0) > 0 then call('HSET', task, 'least_memory', args.memory) end
  end
  requeue(task_key, args.death)
  return true
end

function operations.withdraw(args)
  local attempt = read_attempt(args.token)
  if attempt and not attempt.pid then operations.retry(args) end
end
