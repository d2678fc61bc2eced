"""The moments of a table, from when revisits were the only one."""

from worker.analysis.observed.moments import table_moments

revisit_moments = table_moments
