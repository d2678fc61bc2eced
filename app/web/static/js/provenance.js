// What a result says of the run that computed it.

import { bytes, duration, localTime } from "./format.js";

/** For `facts`. A series that the server holds has no `job`. */
export function runFacts(job, { provenance, commit = provenance.commit }, own) {
  const { version, cpu_seconds: seconds, peak_memory_bytes: memory } = provenance;
  return {
    Version: version === "unknown" ? version : `trailmill ${version}`,
    Commit: commit?.replace(/(?<=^\w{12})\w+/, ""),
    ...own,
    "CPU time": seconds > 0 && duration(seconds),
    "Peak memory": memory > 0 && bytes(memory),
    Finished: job && localTime(job.finished_at),
  };
}
