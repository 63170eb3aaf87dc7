import { Migration, type Schema } from '#database';

export class Care1797700000400 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('organization', {
      columns: {
        ...schema.stored(),
        name: schema.text(200),
        name_key: schema.text(200),
        parent_id: schema.nullable(schema.id('organization')),
      },
      indexes: [{ on: ['name_key'] }, { on: ['parent_id'] }],
    });
    await schema.createTable('organization_path', {
      columns: {
        ancestor_id: schema.id('organization'),
        organization_id: schema.id('organization'),
        depth: schema.integer(),
      },
      primaryKey: ['ancestor_id', 'organization_id'],
      indexes: [{ on: ['organization_id', 'ancestor_id'] }],
      narrow: true,
    });
    await schema.createTable('resident', {
      columns: {
        ...schema.stored(),
        firstname: schema.nullable(schema.text(200)),
        lastname: schema.nullable(schema.text(200)),
        nni: schema.nullable(schema.text(64)),
        gender: schema.integer(),
        birth_date: schema.nullable(schema.day()),
        deceased: schema.flag(),
        identifiers: schema.text(),
        created_by: schema.nullable(schema.id()),
      },
      indexes: [
        { on: ['nni'], unique: true, where: 'nni IS NOT NULL AND deleted_at IS NULL' },
        { on: ['birth_date'] },
        { on: ['created_by'] },
      ],
    });
    await schema.createTable('resident_term', {
      columns: { term: schema.text(210), resident_id: schema.id('resident') },
      primaryKey: ['term', 'resident_id'],
      indexes: [{ on: ['resident_id', 'term'] }],
      narrow: true,
    });
    await schema.createTable('care_case', {
      columns: {
        ...schema.stored(),
        resident_id: schema.id('resident'),
        organization_id: schema.id('organization'),
        start_date: schema.day(),
        end_date: schema.nullable(schema.day()),
      },
      indexes: [
        { on: ['resident_id', 'deleted_at', 'organization_id'] },
        { on: ['organization_id', 'deleted_at', 'resident_id'] },
      ],
    });
    await schema.createTable('instrument', {
      columns: { id: schema.id(), version: schema.integer(), definition: schema.text(), created_at: schema.instant() },
      primaryKey: ['id', 'version'],
    });
    await schema.createTable('assessment', {
      columns: {
        ...schema.stored(),
        case_id: schema.id('care_case'),
        resident_id: schema.id('resident'),
        instrument: schema.id(),
        instrument_version: schema.integer(),
        reference_date: schema.day(),
        status: schema.text(16),
        answers: schema.text(),
        scales: schema.nullable(schema.text()),
        completed_at: schema.nullable(schema.instant()),
        completed_by_user: schema.nullable(schema.id()),
        completed_by_client: schema.nullable(schema.id()),
      },
      indexes: [{ on: ['resident_id', 'id'] }, { on: ['case_id'] }],
    });
  }
}
