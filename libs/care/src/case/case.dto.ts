import { ChangesOf, checkChoice, Day, Field, Id, Parts, RepresentationOf, Shown } from '#http';
import { ResidentDto } from '../resident/resident.dto.js';
import { END_REASONS, type EndReason } from './case.entity.js';

export const MAX_LEAVES = 1000;

export class LeaveDto {
  @Day({ description: 'The day of leaving.', example: '2026-02-10' }) start_date!: string;

  @Day({
    optional: true,
    nullable: true,
    description: 'The day of coming back; `null` until then.',
    example: '2026-02-13',
  })
  end_date?: string | null;
}

export class CreateCaseDto {
  @Id({ description: 'It cannot be changed.' }) resident_id!: string;
  @Id({}) organization_id!: string;
  @Day({ example: '2026-01-15' }) start_date!: string;

  @Day({ optional: true, nullable: true, description: 'The last day; `null` while the case is open.', example: null })
  end_date?: string | null;

  @Field(
    {
      optional: true,
      nullable: true,
      description: '`discharged` by default. `deceased` records the death on the resident too.',
      example: null,
    },
    { type: String, enum: [...END_REASONS, null] },
    checkChoice(END_REASONS),
  )
  end_reason?: EndReason | null;

  @Id({
    optional: true,
    nullable: true,
    description: 'An ended case of the resident, whose assessment schedule this one carries on.',
    example: null,
  })
  previous_case_id?: string | null;

  @Parts(LeaveDto, { optional: true, max: MAX_LEAVES, description: 'Times away, such as in hospital.', example: [] })
  leaves?: LeaveDto[];
}

export class UpdateCaseDto extends ChangesOf(CreateCaseDto) {}

export class LeaveDayDto {
  @Day({ example: '2026-02-10' }) date!: string;
}

export class TransferDto {
  @Id({}) organization_id!: string;
  @Day({ description: 'The last day of this case, and the first of the next.', example: '2026-03-01' }) date!: string;
}

export class CaseDto extends RepresentationOf(CreateCaseDto) {
  @Shown({ type: TransferDto, optional: true, description: 'A transfer that waits to be accepted.' })
  transfer_offer?: TransferDto;
}

export class ResidentWithCasesDto extends ResidentDto {
  @Shown({ type: [CaseDto], description: 'By start date.' }) cases!: CaseDto[];
}
