import { TestEnvironment } from 'jest-environment-node';

/** Jest loads this file once for each worker, so the idle processes of `warm-process.js` outlive a spec file. */
const idleHosts = [];

export default class WarmEnvironment extends TestEnvironment {
  async setup() {
    await super.setup();
    this.global.idleHosts = idleHosts;
  }
}
