import { Migration } from '#database';

/** This migration changes nothing. It stays because the databases of release 1 list it as applied. */
export class FileLinks1797700001600 extends Migration {
  protected change(): Promise<void> {
    return Promise.resolve();
  }
}
