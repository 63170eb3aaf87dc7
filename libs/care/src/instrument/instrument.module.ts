import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { RecordModule } from '#record';
import { InstrumentController } from './instrument.controller.js';
import { InstrumentRepository } from './instrument.repository.js';
import { InstrumentService } from './instrument.service.js';

@GrantsTo('nurse', ['instrument:read'])
@Module({
  imports: [RecordModule],
  controllers: [InstrumentController],
  providers: [InstrumentRepository, InstrumentService],
  exports: [InstrumentRepository, InstrumentService],
})
export class InstrumentModule {}
