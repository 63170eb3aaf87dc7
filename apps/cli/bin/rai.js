#!/usr/bin/env node
import { install } from '@cspotcode/source-map-support';

// Stack traces name lines of TypeScript. Node's own support would read every source map at the start, which costs 0.7 s.
install({ environment: 'node', handleUncaughtExceptions: false });
await import('../../../dist/apps/cli/src/main.js');
