export { Dispatcher } from './dispatcher.js';
export { type JobKind, Run } from './job-kind.js';
export { JobRunner } from './job-runner.js';
export { Job, JOB_STATUSES, type JobState } from './job.entity.js';
export { JobRepository } from './job.repository.js';
export { Jobs } from './jobs.js';
export { JobsModule } from './jobs.module.js';
export { ProcessPool } from './pool/process-pool.js';
export { type Reply, Subprocess } from './pool/subprocess.js';
