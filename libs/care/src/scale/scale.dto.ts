import { ApiExtraModels, getSchemaPath } from '@nestjs/swagger';
import { Day, EXAMPLE_ID, Id, LinkedDto, Shown } from '#http';
import { RangeDto } from '../assessment/results.dto.js';

const TRENDS = ['better', 'worse', 'same'] as const;

const better = {
  type: String,
  enum: ['higher', 'lower', null],
  nullable: true,
  description: 'Which end is the better one for the resident.',
  example: 'higher',
};

export class BandDto {
  @Shown({ type: Number, description: 'Its lowest value.', example: 8 }) from!: number;
  @Shown({ type: String, example: 'moderately impaired' }) band!: string;
}

export class ScaleInputDto {
  @Shown({ type: String, example: 'words' }) name!: string;
  @Shown({ type: [String], optional: true, example: ['0', '1', '2', '3'] }) codes?: readonly string[];
  @Shown({ type: [String], optional: true, description: 'For a measurement.', example: ['kg'] })
  units?: readonly string[];
}

export class ScaleDto extends LinkedDto {
  @Shown({ type: String, example: 'Brief Interview for Mental Status' }) title!: string;
  @Shown({ type: RangeDto }) range!: RangeDto;
  @Shown(better) better!: string | null;
  @Shown({ type: String, nullable: true, example: '54614-3' }) loinc!: string | null;
  @Shown({ type: [BandDto] }) bands!: BandDto[];
  @Shown({ type: [ScaleInputDto] }) inputs!: ScaleInputDto[];
  @Shown({ type: String, example: 'CMS MDS 3.0 item C0500' }) source!: string;

  @Shown({ type: [String], description: 'Parts of its definition that no source confirms.', example: [] })
  unconfirmed!: string[];
}

export class PointDto {
  @Id({}) assessment_id!: string;
  @Id({ example: 'mds3-core' }) instrument!: string;
  @Day({ example: '2026-03-01' }) reference_date!: string;
  @Shown({ type: Number, nullable: true, example: 9 }) value!: number | null;
  @Shown({ type: String, nullable: true, example: 'moderately impaired' }) band!: string | null;
  @Shown({ type: String, nullable: true, description: 'Why there is no value.', example: null }) reason!: string | null;

  @Shown({ type: Boolean, optional: true, description: 'The value gives no points for a dash.', example: true })
  partial?: boolean;

  @Shown({ type: Number, nullable: true, description: 'Since the last point that has a value.', example: -2 })
  change!: number | null;

  @Shown({ type: String, enum: [...TRENDS, null], nullable: true, example: 'worse' })
  trend!: (typeof TRENDS)[number] | null;
}

export class SeriesDto {
  @Shown({ type: RangeDto }) range!: RangeDto;
  @Shown(better) better!: string | null;
  @Shown({ type: [PointDto], description: 'Oldest first, from the first that has a value.' }) points!: PointDto[];
}

const point = { assessment_id: EXAMPLE_ID, instrument: 'mds3-core', reference_date: '2026-03-01', value: 13 };

@ApiExtraModels(SeriesDto)
export class ResidentScalesDto extends LinkedDto {
  @Shown({
    type: Object,
    additionalProperties: { $ref: getSchemaPath(SeriesDto) },
    description: 'By scale id.',
    example: {
      bims: {
        range: { min: 0, max: 15 },
        better: 'higher',
        points: [{ ...point, band: 'intact', reason: null, change: null, trend: null }],
      },
    },
  })
  scales!: Record<string, SeriesDto>;
}
