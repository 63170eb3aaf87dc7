import { type Trait, TRAITS } from '#fhir';
import { Choice, Flag, Id, LinkedDto, Shown, Text, Texts } from '#http';
import { SignatureDto } from '../signature/signature.js';

const TRUTHS = ['1', 'true', '0', 'false'];
const SOURCE_ID = '019b3a40-7c00-7000-8000-000000000002';

const Counts = (description: string, example: object): PropertyDecorator =>
  Shown({ type: Object, additionalProperties: { type: 'integer' }, description, example });

export const Differences = (): PropertyDecorator =>
  Shown({
    type: [String],
    enum: TRAITS,
    description: 'The details that both have, and that differ.',
    example: ['family name'],
  });

export class PreviewQuery {
  @Choice(TRUTHS, { optional: true, description: 'With `1`, nothing changes and the answer says what would.' })
  dry_run?: string;
}

export class MergeQuery extends PreviewQuery {
  @Choice(TRUTHS, { optional: true, description: 'The same as in the body.' }) confirm_different?: string;
}

class SourceAndReason {
  @Id({ description: 'The resident whom the merge retires.', example: SOURCE_ID }) source_id!: string;
  @Text({ max: 1000, example: 'Registered twice.' }) reason!: string;
}

export class MergeRequestDto extends SourceAndReason {
  @Flag({ optional: true, description: 'Needed if two or more of names, birth date and sex differ.', example: false })
  confirm_different?: boolean;
}

export class UnmergeRequestDto extends SourceAndReason {
  @Texts(
    { max: 200 },
    { max: 10_000, optional: true, description: 'The ids in `added_since` that belong to the source.', example: [] },
  )
  assign_to_source?: string[];
}

/** The report's `id` is the survivor's. */
class ReportDto extends LinkedDto {
  @Id({ example: SOURCE_ID }) source_id!: string;
  @Shown({ type: Boolean, description: 'If so, nothing has changed.', example: false }) dry_run!: boolean;

  @Counts('How many rows of each kind, and FHIR resources of each type, change their resident.', {
    cases: 1,
    Observation: 12,
  })
  moved!: Record<string, number>;
}

export class FoldedCaseDto {
  @Id({}) id!: string;
  @Id({ description: 'The case that it overlaps, and becomes part of.' }) into!: string;
}

export class MergeReportDto extends ReportDto {
  @Differences() differences!: Trait[];
  @Shown({ type: Boolean, description: 'Whether it needs `confirm_different`.', example: false })
  needs_confirmation!: boolean;
  @Shown({ type: [FoldedCaseDto], example: [] }) folded_cases!: FoldedCaseDto[];

  @Shown({
    type: [String],
    description: "The Patient's elements that the survivor gains. A death is among them.",
    example: ['identifier'],
  })
  gained!: string[];

  @Shown({ type: [String], description: 'What a person should look at.', example: [] }) warnings!: string[];
}

export class AddedDto {
  @Shown({ type: String, description: 'Such as `assessments`, or a FHIR type.', example: 'Observation' }) kind!: string;
  @Shown({ type: String, description: 'Of a row, or `Type/id`.', example: 'Observation/example' }) id!: string;
  @Id({ description: 'Who has it after the unmerge.' }) resident_id!: string;
}

const AddedSince = (): PropertyDecorator =>
  Shown({ type: [AddedDto], description: 'What was added or changed while the two were one, for a person to check.' });

export class UnmergeReportDto extends ReportDto {
  @AddedSince() added_since!: AddedDto[];
}

export class MergeDto extends LinkedDto {
  @Id({ description: 'The survivor.' }) resident_id!: string;
  @Id({ example: SOURCE_ID }) source_id!: string;
  @Shown({ type: SignatureDto }) merged!: SignatureDto;
  @Shown({ type: SignatureDto, optional: true }) unmerged?: SignatureDto;
  @AddedSince() added_since!: AddedDto[];
}
