import { useServices } from '../../../../test/support/services.js';
import { GrantsTo } from '../role/built-in-roles.js';
import { LaunchModule } from '../launch/launch.module.js';
import { FirstRunModule } from './first-run.module.js';
import { FirstRunService } from './first-run.service.js';

@GrantsTo('nurse', ['case:read', 'csae:write'])
class MistypedModule {}

const site = useServices({ imports: [FirstRunModule, LaunchModule, MistypedModule] });

it('refuses to give a built-in role a scope that no route has', async () => {
  await expect(site.service(FirstRunService).prepare()).rejects.toThrow(
    '@GrantsTo gives the role nurse scopes that no route has: csae:write.',
  );
});
