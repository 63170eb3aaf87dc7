import type { Dependent, FieldError } from '#platform';
import { EXAMPLE_ID, Shown } from '../dto/fields.js';

export const PROBLEM_TYPE = 'application/problem+json';

export class FieldErrorDto implements FieldError {
  @Shown({ type: String, example: 'birth_date' }) field!: string;
  @Shown({ type: String, example: 'must be a real date written YYYY-MM-DD' }) message!: string;
}

export class DependentDto implements Dependent {
  @Shown({ type: String, example: 'case' }) type!: string;
  @Shown({ type: 'integer', example: 2 }) count!: number;
}

/** An RFC 9457 problem document. */
export class ProblemDto {
  @Shown({ type: String, example: 'about:blank' }) type!: string;
  @Shown({ type: String, example: 'Bad Request' }) title!: string;
  @Shown({ type: 'integer', example: 400 }) status!: number;

  @Shown({ type: String, description: 'What is wrong and what would be right.', example: 'lastname is required.' })
  detail!: string;

  @Shown({ type: String, description: 'Finds the call in the audit and application logs.', example: EXAMPLE_ID })
  request_id!: string;

  @Shown({ type: [FieldErrorDto], optional: true, description: 'Every bad field, up to 200.' })
  errors?: FieldErrorDto[];

  @Shown({ type: [DependentDto], optional: true, description: 'What keeps a resource from being deleted.' })
  dependents?: DependentDto[];
}
