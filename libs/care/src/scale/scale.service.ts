import { Injectable } from '@nestjs/common';
import { Page } from '#database';
import { Links } from '#http';
import { NotFound } from '#platform';
import { type Scale, SCALES } from '#scales';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import { ResidentService } from '../resident/resident.service.js';
import type { ResidentScalesDto, ScaleDto } from './scale.dto.js';
import { pointsOf } from './series.js';

/** Assessments are limited, as one response holds all the series. */
const MAX_ASSESSMENTS = 1000;

@Injectable()
export class ScaleService {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly residents: ResidentService,
    private readonly links: Links,
  ) {}

  list(): Page<ScaleDto> {
    return new Page([...SCALES.values()].map((scale) => this.present(scale)));
  }

  get(id: string): ScaleDto {
    const scale = SCALES.get(id);
    if (!scale) throw new NotFound('There is no such scale: see GET /v2/scales.');
    return this.present(scale);
  }

  async ofResident(residentId: string): Promise<ResidentScalesDto> {
    const { id } = (await this.residents.findKnown(residentId)).resident;
    const assessments = await this.assessments.scoresOf(id, MAX_ASSESSMENTS);
    const series = [...SCALES.values()].flatMap((scale) => {
      const { min, max, better } = scale;
      const points = pointsOf(scale, assessments);
      return points.length > 0 ? [[scale.id, { range: { min, max }, better, points }] as const] : [];
    });
    return {
      id,
      scales: Object.fromEntries(series),
      _links: this.links.of({
        self: `GET /v2/resident/${id}/scales`,
        assessments: `GET /v2/resident/${id}/cases/assessment`,
      }),
    };
  }

  private present({ id, title, min, max, better, loinc, bands, inputs, source, unconfirmed }: Scale): ScaleDto {
    return {
      id,
      title,
      range: { min, max },
      better,
      loinc: loinc ?? null,
      bands: bands.map(([from, band]) => ({ from, band })),
      inputs: Object.entries(inputs).map(([name, takes]) => ({
        name,
        ...('units' in takes ? takes : { codes: takes }),
      })),
      source,
      unconfirmed,
      _links: this.links.of({ self: `GET /v2/scale/${id}` }),
    };
  }
}
