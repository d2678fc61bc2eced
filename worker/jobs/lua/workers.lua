-- Workers: their heartbeats, what they could claim, and the reaper that they all take turns at.

local DAY = 24 * 3600 * 1000
local CANDIDATES_PER_LANE = 4

local function cluster()
  local attempts = decoded_values(key('attempts'))
  for _, attempt in ipairs(attempts) do
    attempt.age_seconds = (now - attempt.claimed) / 1000
    attempt.wanted = holds_task(attempt)
    local fraction, job = unpack(call('HMGET', key('task', attempt.task), 'fraction', 'job'))
    attempt.fraction, attempt.job = tonumber(fraction) or 0, job or attempt.job
  end
  return {workers = ready_workers(), attempts = attempts}
end

local function forget_worker(id)
  call('HDEL', key('workers'), id)
  call('ZREM', key('heartbeats'), id)
  call('SREM', key('unproven'), id)
  call('DEL', key('mailbox', id))
end

-- For a worker whose processes are known to be gone.
local function dismiss_worker(id, death)
  for _, attempt in ipairs(decoded_values(key('attempts'))) do
    if attempt.worker == id then operations.retry({token = attempt.token, death = death}) end
  end
  forget_worker(id)
end

local function reap()
  local lapsed = {}
  for _, task_key in ipairs(call('ZRANGEBYSCORE', key('leases'), '-inf', now)) do
    local task = key('task', task_key)
    local token, job, label = unpack(call('HMGET', task, 'attempt', 'job', 'label'))
    lapsed[#lapsed + 1] = {job = job, label = label}
    -- Failing an earlier task of the same job may have dropped this one.
    if token then requeue(task_key, 'its worker stopped answering') end
    if call('EXISTS', task) == 1 then call('HSET', task, 'lapsed', token) end
  end
  for _, id in ipairs(call('ZRANGEBYSCORE', key('heartbeats'), '-inf', now)) do
    forget_worker(id)
  end
  for _, attempt in ipairs(decoded_values(key('attempts'))) do
    local abandoned = call('HEXISTS', key('workers'), attempt.worker) == 0
    if abandoned and now - attempt.claimed > DAY and not holds_task(attempt)
      and call('HGET', key('task', attempt.task), 'lapsed') ~= attempt.token then
      call('HDEL', key('attempts'), attempt.token)
    end
  end
  return lapsed
end

function operations.tick(args)
  local worker = args.worker
  call('HSET', key('workers'), worker.id, cjson.encode(worker))
  call('ZADD', key('heartbeats'), now + args.lease, worker.id)
  if args.unproven then call('SADD', key('unproven'), worker.id) end
  stamp_format()

  local largest = worker
  for _, other in ipairs(decoded_values(key('workers'))) do
    if args.first and other.name == worker.name and other.id ~= worker.id then
      dismiss_worker(other.id, 'worker ' .. other.name .. ' died')
    elseif other.memory > largest.memory then
      largest = other
    end
  end
  call('SET', key('last-worker'), cjson.encode(largest))

  -- If nobody has ticked lately, it may be the store that was away, and then no lease could be
  -- renewed. Everybody gets one lease's time to report back.
  if now - (tonumber(call('GETSET', key('last-tick'), now)) or now) > args.lease / 2 then
    call('SET', key('amnesty'), now + args.lease)
  end
  if now < (tonumber(call('GET', key('amnesty'))) or 0) then return {} end
  return reap()
end

function operations.prove(args)
  call('SREM', key('unproven'), args.worker)
end

function operations.leave(args)
  dismiss_worker(args.worker)
end

-- A task that keeps checkpoints has the key PREFIX/NAME, where NAME is that of its files.
-- From here on, "strip" stands for a bound's sweeps too.
local RESUMABLE = {strip = true, bound = true}

local function strip_of(task_key)
  local prefix, name = task_key:match('^([^/]+)/([^/]+)')
  return RESUMABLE[prefix] and name or ''
end

local function is_stored(strip)
  for prefix in pairs(RESUMABLE) do
    if call('EXISTS', key('result', prefix .. '/' .. strip)) == 1 then return true end
  end
  return false
end

-- An advertisement outlives its worker a little, since that may only be restarting.
function operations.advertise(args)
  call('ZREMRANGEBYSCORE', key('checkpoints'), '-inf', now)
  local finished = {}
  for _, strip in ipairs(args.strips) do
    local recount = call('GET', key('recount', strip))
    if is_stored(strip) or (recount and call('EXISTS', key('task', recount)) == 0) then
      finished[#finished + 1] = strip
    else
      call('ZADD', key('checkpoints'), 'GT', now + args.span, strip)
    end
  end
  return finished
end

function operations.stored_strips(args)
  local found = {}
  for _, strip in ipairs(args.strips) do
    if is_stored(strip) then found[#found + 1] = strip end
  end
  return found
end

function operations.wanted_strips(args)
  local queues, wanted, found = {key('leases')}, {}, {}
  for _, lane in ipairs(args.lanes) do queues[#queues + 1] = key('ready', lane) end
  for _, queue in ipairs(queues) do
    for _, task_key in ipairs(call('ZRANGE', queue, 0, -1)) do wanted[strip_of(task_key)] = true end
  end
  for _, strip in ipairs(args.strips) do
    if wanted[strip] then found[#found + 1] = strip end
  end
  return found
end

local function awaits_another_worker(task_key, args)
  local strip = strip_of(task_key)
  return not args.held[strip]
    and (tonumber(call('ZSCORE', key('checkpoints'), strip)) or 0) > now
    and now - (tonumber(call('HGET', key('task', task_key), 'queued')) or 0) < args.patience
end

-- Of the first few, those that this worker could resume come before the others.
local function first_candidates(name, lane, busy_jobs, args)
  local found = {}
  for offset = 0, call('ZCARD', key('ready', name)) - 1, 32 do
    for _, task_key in ipairs(call('ZRANGE', key('ready', name), offset, offset + 31)) do
      if not busy_jobs[call('HGET', key('task', task_key), 'job')]
        and fits(task_key, lane.memory, lane.disk + (args.held[strip_of(task_key)] or 0))
        and not args.saving[task_key]
        and not awaits_another_worker(task_key, args) then
        local place = args.held[strip_of(task_key)] and 1 or #found + 1
        table.insert(found, place, read_hash(key('task', task_key)))
        if #found == CANDIDATES_PER_LANE then return found end
      end
    end
  end
  return found
end

-- The cluster, and the first tasks that would fit this worker in each lane where it has a slot.
function operations.survey(args)
  local survey = cluster()
  local busy_jobs = {}
  args.saving = {}
  for _, attempt in ipairs(survey.attempts) do
    args.saving[attempt.task] = args.saving[attempt.task]
      or (attempt.saving and call('HEXISTS', key('workers'), attempt.worker) == 1)
    if attempt.worker == args.worker then
      local lane = args.lanes[attempt.lane]
      lane.slots = lane.slots - 1
      if lane.all_cores then busy_jobs[attempt.job] = true end
    end
  end
  survey.candidates = {}
  for name, lane in pairs(args.lanes) do
    if lane.slots > 0 then
      local busy = lane.all_cores and busy_jobs or {}
      for _, task in ipairs(first_candidates(name, lane, busy, args)) do
        survey.candidates[#survey.candidates + 1] = task
      end
    end
  end
  return survey
end

operations.cluster = cluster

function operations.last_worker()
  local worker = call('GET', key('last-worker'))
  return worker and cjson.decode(worker)
end

-- A store that cannot be written to is not ready, though it may still answer reads.
function operations.probe()
  call('SET', key('probe'), now, 'PX', 1000)
  stamp_format()
end
