-- The keys, and helpers for the other files. script.py joins all the files into one script.
--
--   format                          version of the stored data
--   sequence                        number of the newest job
--   job:ID                          hash: the job
--   job:ID:input                    what an analysis was given, as it was given
--   job:ID:last                     JSON: the task to run when the job's other tasks are done
--   job:ID:beside                   JSON: the task of its second result, if it has two
--   job:ID:tasks                    set: keys of the tasks that an unfinished job uses
--   jobs:STATUS:MODEL:OWNER         sorted set of ids by sequence; any of the three may be *
--   task:KEY                        hash: an unfinished task
--   task:KEY:jobs                   set: jobs that wait for it
--   ready:LANE                      sorted set: unclaimed tasks by due time
--   leases                          sorted set: claimed tasks by the time their lease ends
--   checkpoints                     sorted set: strips that a worker could resume, by expiry
--   recount:STRIP                   key of the task that last started this strip of a recount
--   attempts                        hash: token -> JSON of a run and the memory that it holds
--   result:KEY                      JSON: what a task computed
--   result:KEY:jobs                 set: unfinished jobs that use it
--   result:KEY:holders              sorted set: jobs whose result it is, by sequence
--   holders-listed                  number of the newest job in those sets
--   last-used                       sorted set: kept strips by the time their last job ended
--   last-used-since                 time from which that is recorded; other strips are older
--   disposable                      set: results too cheap to keep once no job uses them
--   exact:MODEL[:EXTRA...]          sorted set: keys of exact series by steps; see ExactSeries
--   exact:bound:MODEL[:confirmed]   the same for proved bounds, by span
--   import:ID                       hash: an imported series, whose result's key ends in /imported
--   imports                         sorted set: their ids by time
--   workers, heartbeats             hash: id -> JSON; sorted set: ids by the time they expire
--   unproven                        set: workers that have yet to show that they can run a task
--   last-worker                     JSON: the largest worker at the latest heartbeat
--   last-tick, amnesty              times, see operations.tick
--   mailbox:WORKER                  list: Celery's messages to one worker
--   tokens                          hash: SHA-256 of a token -> JSON
--   counters                        hash: totals for /metrics
--
-- Times are the store's, in milliseconds, so the machines' clocks need not agree.

local FORMAT = ARGV[1]
local call = redis.call
local operations = {}

local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(...)
  return 'trailmill:' .. table.concat({...}, ':')
end

local function read_hash(name)
  local flat = call('HGETALL', name)
  if #flat == 0 then return nil end
  local record = {}
  for i = 1, #flat, 2 do record[flat[i]] = flat[i + 1] end
  return record
end

local function write_hash(name, record)
  local flat = {}
  for field, value in pairs(record) do
    flat[#flat + 1] = field
    flat[#flat + 1] = value
  end
  call('HSET', name, unpack(flat))
end

local function decoded_values(name)
  local values = call('HVALS', name)
  for i, value in ipairs(values) do values[i] = cjson.decode(value) end
  return values
end

-- The workers that are alive and can run tasks.
local function ready_workers()
  local workers = {}
  for _, id in ipairs(call('ZRANGEBYSCORE', key('heartbeats'), now, '+inf')) do
    if call('SISMEMBER', key('unproven'), id) == 0 then
      workers[#workers + 1] = cjson.decode(call('HGET', key('workers'), id))
    end
  end
  return workers
end

local function is_import(result_key)
  return result_key:find('^series/.*/imported$') ~= nil
end

local function count(counter, amount)
  call('HINCRBYFLOAT', key('counters'), counter, amount or 1)
end

local stored_format = call('GET', key('format'))

local function stamp_format()
  if stored_format ~= FORMAT then call('SET', key('format'), FORMAT) end
  call('SET', key('last-used-since'), now, 'NX')
end

-- Formats 2 and 3 only add keys, and fields that have defaults. So the stamp is the whole migration.
local READABLE = {['1'] = true, ['2'] = true, [FORMAT] = true}
if stored_format and not READABLE[stored_format] then
  return redis.error_reply('FORMAT its data has format version ' .. stored_format ..
    ', and this release of trailmill reads versions 1 to ' .. FORMAT)
end
