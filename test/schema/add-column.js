// Loaded with --import, this gives an entity a column that no migration makes.
import { TextColumn } from '#database';
import { RingKey } from '../../dist/libs/database/src/keys/ring-key.entity.js';

TextColumn({ length: 40, nullable: true })(RingKey.prototype, 'note');
