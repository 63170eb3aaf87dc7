export {
  closeToOthers,
  DATA_FILES,
  DATABASE_FILE,
  dataFile,
  isOpenToOthers,
  KEY_FILES,
  PENDING_FILE,
} from './config/data-folder.js';
export { type IdentityProvider, isSecureUrl } from './config/identity-provider.js';
export { readSettings, SETTING_NAMES, Settings } from './config/settings.js';
export { VERSION } from './config/version.js';
export { RequestContext, caller, requestContext, auditContext } from './context/request-context.js';
export {
  type Budget,
  Caller,
  type Confinement,
  type StoredGrant,
  ownerOf,
  type Reach,
  SYSTEM_GRANT,
} from './context/caller.js';
export { type Coverage, isKeptUnder, OrganizationLimits, type SqlCondition } from './context/organization-limits.js';
export { isOwn, overseer, oversees, visibleOwner } from './context/oversight.js';
export { type ListedResident, ResidentDirectory, type StaffMember } from './context/resident-directory.js';
export { ANY_SMART_NEED, SMART_PERMISSIONS, smartNeed, type SmartPermission } from './context/smart-need.js';
export { ALERTS } from './context/audit-context.js';
export { createKeyFile, readKeyFile } from './crypto/key-file.js';
export { KeyRing } from './crypto/key-ring.js';
export { keyIdIn, openWith, sealWith } from './crypto/sealing.js';
export { hashPassword, hashRandomSecret, isChosenSecret, matchesHash, randomSecret, sha256 } from './crypto/secrets.js';
export {
  Conflict,
  type Dependent,
  DomainError,
  type ErrorCategory,
  type FieldError,
  Forbidden,
  Gone,
  Invalid,
  isRefusal,
  NotAcceptable,
  NotAllowed,
  NotFound,
  PreconditionFailed,
  refuseIfDependedOn,
  SetupError,
  Stale,
  summarize,
  TooLarge,
  TooMany,
  Unauthenticated,
  Unavailable,
  Unprocessable,
  Unsupported,
} from './errors.js';
export { type Condition, CONDITIONS, Health } from './health/health.js';
export { Log } from './logging/log.js';
export { type Labels, Metrics, type Sample, secondsSince } from './metrics/metrics.js';
export { isAddressRange, isInRanges, isLoopbackHost } from './net/addresses.js';
export { Outbound, type OutboundAnswer, OutboundError, type OutboundRequest, retryAfterIn } from './net/outbound.js';
export { SharedRedis } from './net/redis.js';
export { PlatformModule } from './platform.module.js';
export { addDays, Clock, daysBetween, isDay, isMoment, isoInstant } from './time/clock.js';
export { Recurring } from './time/recurring.js';
export { changeTime, steadyTime } from './time/steady-time.js';
