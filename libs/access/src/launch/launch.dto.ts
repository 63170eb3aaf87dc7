import { EXAMPLE_TIME, Id, Shown } from '#http';

export class CreateLaunchDto {
  @Id({ description: 'The app to launch.' }) client_id!: string;
  @Id({ optional: true }) resident_id?: string;
  @Id({ optional: true, description: 'The id of an Encounter of that resident.' }) encounter_id?: string;

  @Id({ optional: true, description: "The only user who may complete it. With a user's token, that user by default." })
  user_id?: string;
}

export class LaunchDto {
  @Shown({ type: String, description: 'It works once.', example: 'example-launch' }) launch!: string;
  @Shown({ type: String, example: 'https://rai.example.org/fhir' }) iss!: string;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) expires_at!: string;

  @Shown({
    type: String,
    optional: true,
    description: "The client's `launch_uri` with both added. Open it in a browser.",
    example: 'https://app.example.org/launch?iss=…&launch=…',
  })
  url?: string;
}
