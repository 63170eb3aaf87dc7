import { Migration, type Schema } from '#database';

const LIVE = 'deleted_at IS NULL';

export class Access1797700000300 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('oauth_client', {
      columns: {
        ...schema.stored(),
        name: schema.text(200),
        grant_types: schema.text(),
        scope: schema.text(),
        redirect_uris: schema.text(),
        secret_hash: schema.text(200),
        active: schema.flag(),
      },
    });
    await schema.createTable('user_account', {
      columns: {
        ...schema.stored(),
        username: schema.text(100),
        password_hash: schema.nullable(schema.text(200)),
        firstname: schema.nullable(schema.text(200)),
        lastname: schema.nullable(schema.text(200)),
        email: schema.nullable(schema.text(254)),
        active: schema.flag(),
        created_by: schema.nullable(schema.id()),
        username_key: schema.text(200),
        firstname_key: schema.text(200),
        lastname_key: schema.text(200),
      },
      indexes: [{ on: ['username_key'], unique: true, where: LIVE }, { on: ['lastname_key'] }],
    });
    await schema.createTable('role', {
      columns: { ...schema.stored(), name: schema.text(100), name_key: schema.text(200), privileges: schema.text() },
      indexes: [{ on: ['name_key'], unique: true, where: LIVE }],
    });
    await schema.createTable('user_role', {
      columns: {
        ...schema.stored(),
        user_id: schema.id('user_account'),
        role_id: schema.id('role'),
        organization_id: schema.nullable(schema.id()),
      },
      indexes: [{ on: ['user_id'] }, { on: ['role_id'] }, { on: ['organization_id'] }],
    });
    await schema.createTable('oauth_token', {
      columns: {
        id: schema.id(),
        kind: schema.text(40),
        payload: schema.text(),
        grant_id: schema.nullable(schema.id()),
        user_id: schema.nullable(schema.id()),
        client_id: schema.nullable(schema.id()),
        consumed_at: schema.nullable(schema.instant()),
        expires_at: schema.instant(),
      },
      indexes: [{ on: ['grant_id'] }, { on: ['user_id'] }, { on: ['client_id'] }, { on: ['expires_at'] }],
    });
    await schema.createTable('sign_in_failure', {
      columns: {
        id: schema.id(),
        failures: schema.integer(),
        blocked_until: schema.instant(),
        expires_at: schema.instant(),
      },
      indexes: [{ on: ['expires_at'] }],
    });
  }
}
