import { EVENT_PATTERNS } from '#database';
import { ChangesOf, EXAMPLE_ID, Flag, RepresentationOf, Shown, Text, Texts } from '#http';

export class CreateWebhookDto {
  @Text({
    max: 2000,
    description: 'Public https, or listed in `RAI_OUTBOUND_ALLOW`.',
    example: 'https://ehr.example.org/hooks/rai',
  })
  url!: string;

  @Texts(EVENT_PATTERNS, { min: 1, max: 50, example: ['assessment.completed'] }) events!: string[];

  @Flag({
    optional: true,
    description: 'While `false`, nothing is sent, and new events are not kept for it.',
    example: true,
  })
  active?: boolean;
}

export class UpdateWebhookDto extends ChangesOf(CreateWebhookDto) {}

export class WebhookDto extends RepresentationOf(CreateWebhookDto) {
  @Shown({
    type: String,
    nullable: true,
    description: 'It hears what this client and user may read.',
    example: 'bootstrap',
  })
  client_id!: string | null;

  @Shown({ type: String, nullable: true, example: EXAMPLE_ID }) user_id!: string | null;
  @Shown({ type: String, optional: true, description: 'Shown once. It verifies the signatures.', example: 'whsec_…' })
  secret?: string;
}
