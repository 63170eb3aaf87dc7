import { EXAMPLE_TIME, Id, Moment, Paged, RepresentationOf, Shown, Text } from '#http';

export class CreateApiKeyDto {
  @Id({ description: 'It acts as this client, which must have the `client_credentials` grant.', example: 'bootstrap' })
  client_id!: string;

  @Text({ max: 200, example: 'Nightly sync' }) name!: string;
  @Text({ max: 4000, description: "A part of the client's, with spaces between.", example: 'resident:read' })
  scope!: string;

  @Moment({ optional: true, description: 'Within two years; in 90 days by default.', example: EXAMPLE_TIME })
  expires_at?: string;
}

class ApiKeyFilter {
  @Id({ optional: true, example: undefined }) client_id?: string;
}

export class ApiKeyQuery extends Paged(ApiKeyFilter) {}

export class ApiKeyDto extends RepresentationOf(CreateApiKeyDto) {
  @Shown({
    type: String,
    optional: true,
    description: 'Shown once. Send it as a Bearer token.',
    example: 'rai_key_example',
  })
  key?: string;
}
