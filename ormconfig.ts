import { createDataSource } from '#database';
import { readSettings } from '#platform';

/** For TypeORM's own command line: `npx typeorm -d dist/ormconfig.js migration:show`. */
export default await createDataSource(readSettings(process.env));
