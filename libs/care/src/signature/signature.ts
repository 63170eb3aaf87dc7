import { EXAMPLE_TIME, Id, Shown, Text } from '#http';
import { caller, isoInstant } from '#platform';

/** Who took a step that undoes or joins what others recorded, when and why. */
export interface Signature {
  reason: string;
  at: number;
  user_id: string | null;
  client_id: string | null;
}

export class ReasonDto {
  @Text({ max: 1000, example: 'It was made for the wrong resident.' }) reason!: string;
}

export class SignatureDto extends ReasonDto {
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) at!: string;
  @Id({ nullable: true }) user_id!: string | null;
  @Id({ nullable: true, example: 'bootstrap' }) client_id!: string | null;
}

export function sign(reason: string): Signature {
  return { reason, at: Date.now(), user_id: caller().userId, client_id: caller().clientId };
}

export function presentSignature(signature: Signature): SignatureDto {
  return { ...signature, at: isoInstant(signature.at) };
}
