import { Module } from '@nestjs/common';
import { DefinitionRepository } from './catalogue/definition.repository.js';
import { CompartmentRepository } from './compartment.repository.js';
import { ContentRepository } from './content.repository.js';
import { MentionRepository } from './mention.repository.js';
import { PersonalRepository } from './personal.repository.js';
import { RecordRepository } from './record.repository.js';
import { ReindexRepository } from './reindex.repository.js';

const repositories = [
  CompartmentRepository,
  ContentRepository,
  DefinitionRepository,
  MentionRepository,
  PersonalRepository,
  RecordRepository,
  ReindexRepository,
];

/** The record's tables. Only this library's own modules import it. */
@Module({ providers: repositories, exports: repositories })
export class RepositoryModule {}
