import type { Trait } from '#fhir';
import { Shown } from '#http';
import { Differences } from '../merge/merge.dto.js';
import { ResidentDto } from '../resident/resident.dto.js';

export class LikelyDuplicateDto extends ResidentDto {
  @Differences() differences!: Trait[];
}

export class ResidentWithDuplicatesDto extends ResidentDto {
  @Shown({ type: [LikelyDuplicateDto], description: 'At most ten, the most alike first.' })
  duplicates!: LikelyDuplicateDto[];
}
