import { randomUUID } from 'node:crypto';
import { concept } from './observation.js';
import { type Identified, referenceTo } from './report.js';

export interface Source {
  sha256: string;
  laboratory: string | null;
  /** The person who approved the report, unless it was approved automatically. */
  reviewer: { system: string; value: string } | undefined;
}

/** Records who produced, extracted and checked the values, and from which file. */
export function provenanceOf(targets: Identified[], { sha256, laboratory, reviewer }: Source): Identified {
  const agent = (code: string, who: object): object => ({ type: concept('provenance-participant-type', code), who });
  return {
    resourceType: 'Provenance',
    id: randomUUID(),
    target: targets.map((target) => ({ reference: referenceTo(target) })),
    recorded: new Date().toISOString(),
    agent: [
      ...(laboratory ? [agent('author', { display: laboratory })] : []),
      agent('assembler', { display: 'RAI API' }),
      ...(reviewer ? [agent('verifier', { identifier: reviewer })] : []),
    ],
    entity: [{ role: 'source', what: { identifier: { system: 'urn:rai-api:sha256', value: sha256 } } }],
  };
}
