export { RelayService } from './change/relay.service.js';
export { retryAt } from './delivery/schedule.js';
export { EventsModule } from './events.module.js';
export { HookRepository } from './webhook/hook.repository.js';
