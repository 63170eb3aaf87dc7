import { Migration, type Schema } from '#database';
import { isoInstant } from '#platform';

// The mappings are repeated here on purpose: a migration must do the same for ever, whatever becomes of the modules'.

type Row = Record<string, string | number | boolean | null>;

const GENDERS: Record<string, string> = { 1: 'male', 2: 'female', 9: 'other' };
const FINNISH_TYPE = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v2-0203', code: 'NNFIN' }] };

function organization({ name, parent_id }: Row): object {
  return { active: true, name, partOf: parent_id ? { reference: `Organization/${parent_id}` } : undefined };
}

function patient(row: Row, system: string): object {
  const national = {
    use: 'official',
    type: system === 'urn:oid:1.2.246.21' ? FINNISH_TYPE : undefined,
    system,
    value: row.nni,
  };
  const identifier = [...(row.nni ? [national] : []), ...(JSON.parse(String(row.identifiers)) as object[])];
  return {
    identifier: identifier.length > 0 ? identifier : undefined,
    name: [{ use: 'official', family: row.lastname, given: String(row.firstname).split(/ (?=\S)(?<=\S )/) }],
    gender: GENDERS[String(row.gender)],
    birthDate: row.birth_date ?? undefined,
    deceasedBoolean: row.deceased ? true : undefined,
  };
}

function episodeOfCare({ resident_id, organization_id, start_date, end_date }: Row): object {
  return {
    status: end_date ? 'finished' : 'active',
    patient: { reference: `Patient/${resident_id}` },
    managingOrganization: { reference: `Organization/${organization_id}` },
    period: { start: start_date, end: end_date ?? undefined },
  };
}

/** Gives existing organizations, residents and cases their FHIR twins. The server indexes them before it listens. */
export class Twins1797700000600 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.addColumn('resident', 'patient_id', schema.id());
    const sources = [
      { table: 'organization', type: 'Organization', map: organization, resident: undefined },
      { table: 'resident', type: 'Patient', map: patient, resident: 'id' },
      { table: 'care_case', type: 'EpisodeOfCare', map: episodeOfCare, resident: 'resident_id' },
    ];
    // Generated keys start far above these.
    let resource_key = 0;
    for (const { table, type, map, resident } of sources) {
      for await (const rows of schema.liveRows<Row>(table)) {
        const twins = rows.map((row) => {
          const [version, updated_at] = [Number(row.version), Number(row.updated_at)];
          const meta = { versionId: String(version), lastUpdated: isoInstant(updated_at) };
          return {
            resource_key: ++resource_key,
            version,
            reference: `${type}/${row.id}`,
            type,
            updated_at,
            method: 'PUT',
            is_read_only: type !== 'Patient',
            residents: resident ? row[resident] : '',
            content: JSON.stringify({ resourceType: type, id: row.id, meta, ...map(row, schema.settings.nniSystem) }),
          };
        });
        await schema.insert('fhir_resource', twins);
      }
    }
    await schema.insert(
      'fhir_reindex',
      sources.map(({ type }) => ({ id: type, after_key: 0 })),
    );
  }
}
