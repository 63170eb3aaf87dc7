import { Choice, EXAMPLE_ID, EXAMPLE_TIME, LinkedDto, Paged, Shown } from '#http';
import { type Delivery, DELIVERY_STATUSES } from './delivery.entity.js';

const time = { type: String, format: 'date-time', example: EXAMPLE_TIME };

class DeliveryFilter {
  @Choice(DELIVERY_STATUSES, { optional: true }) status?: Delivery['status'];
}

export class DeliveryQuery extends Paged(DeliveryFilter) {}

export class DeliveryDto extends LinkedDto {
  @Shown({ type: String, nullable: true, description: 'Null for a Subscription.', example: 'resident.created' })
  event!: string | null;
  @Shown({ type: String, nullable: true, description: 'Its `webhook-id`.', example: EXAMPLE_ID }) event_id!:
    string | null;
  @Shown({ type: String, example: `resident/${EXAMPLE_ID}` }) subject!: string;
  @Shown({ type: String, enum: DELIVERY_STATUSES, example: 'pending' }) status!: string;
  @Shown({ type: 'integer', example: 1 }) attempts!: number;
  @Shown({ type: 'integer', nullable: true, description: "The receiver's last.", example: 503 }) response_status!:
    number | null;
  @Shown({ type: String, nullable: true, example: 'The receiver answered 503.' }) error!: string | null;
  @Shown(time) created_at!: string;
  @Shown({ ...time, nullable: true }) last_attempt_at!: string | null;
  @Shown({ ...time, nullable: true }) next_attempt_at!: string | null;
}

export class ReplayedDto {
  @Shown({ type: 'integer', description: 'How many deliveries are due again.', example: 12 }) replayed!: number;
}
