import { Migration, type Schema } from '#database';

export class SignIn1797700000900 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const clientColumns = {
      former_secret_hash: schema.text(200),
      former_secret_until: schema.instant(),
      token_endpoint_auth_method: schema.text(40),
      jwks: schema.text(),
      jwks_uri: schema.text(2000),
      certificates: schema.text(),
      allowed_ips: schema.text(),
      launch_uri: schema.text(2000),
      rate_limit: schema.integer(),
      read_allowance: schema.integer(),
    };
    for (const [name, column] of Object.entries(clientColumns)) await schema.addColumn('oauth_client', name, column);

    await schema.addColumn('user_account', 'identity_provider', schema.text());
    await schema.addColumn('user_account', 'identity_key', schema.id());
    await schema.addIndex('user_account', { on: ['identity_key'], unique: true, where: 'identity_key IS NOT NULL' });
    await schema.addColumn('user_role', 'from_group', schema.flag());

    await schema.createTable('api_key', {
      columns: {
        ...schema.stored(),
        client_id: schema.id('oauth_client'),
        name: schema.text(200),
        scope: schema.text(),
        key_hash: schema.id(),
        expires_at: schema.instant(),
      },
      indexes: [{ on: ['key_hash'], unique: true }, { on: ['client_id', 'id'] }],
    });
    await schema.createTable('emergency_access', {
      columns: {
        ...schema.stored(),
        user_id: schema.id('user_account'),
        resident_id: schema.id(),
        reason: schema.text(200),
        expires_at: schema.instant(),
      },
      indexes: [{ on: ['user_id', 'expires_at'] }],
    });
    await schema.createTable('signing_key', {
      columns: {
        id: schema.id(),
        public_jwk: schema.text(),
        sealed: schema.text(),
        created_at: schema.instant(),
        expires_at: schema.instant(),
      },
    });
  }
}
