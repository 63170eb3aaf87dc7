export { JobDispatcherService } from './job-dispatcher.service.js';
export { type JobKind, Run } from './job-kind.js';
export { JobRunnerService } from './job-runner.service.js';
export { Job, JOB_STATUSES, type JobState } from './job.entity.js';
export { JobsService } from './jobs.service.js';
export { JobsModule } from './jobs.module.js';
export { ProcessPool } from './pool/process-pool.js';
export { type Reply, Subprocess } from './pool/subprocess.js';
export { queueJobs, queueUpgrades } from './migrations/queue-jobs.js';
