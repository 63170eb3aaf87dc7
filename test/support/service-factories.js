import { AssessmentService, CaseService, OrganizationService, ResidentService } from '#care';
import { InstrumentService } from '../../libs/care/src/instrument/instrument.service.js';
import { ErasureService } from '../../libs/care/src/privacy/erasure.service.js';
import { instrumentBody, residentBody, unique, WELL, WHOLE_FORM } from './factories.js';

/** Makes things through the services. Whatever one needs and is not given is made too. */
export function serviceFactories(site) {
  const assessments = site.service(AssessmentService);
  const make = {
    organization: (fields) => site.service(OrganizationService).create({ name: unique('Ward '), ...fields }),
    resident: (fields) => site.service(ResidentService).create(residentBody(fields)),
    erased: (id) => site.service(ErasureService).erase(id, { reason: 'Requested' }),

    async instrument(fields) {
      const definition = instrumentBody(fields);
      await site.service(InstrumentService).upload(definition);
      return definition;
    },

    async case(fields = {}) {
      const resident_id = fields.resident_id ?? (await make.resident()).id;
      const organization_id = fields.organization_id ?? (await make.organization()).id;
      return site.service(CaseService).create({ start_date: '2026-01-01', ...fields, resident_id, organization_id });
    },

    async assessment(fields = {}) {
      const case_id = fields.case_id ?? (await make.case()).id;
      return assessments.create({ instrument: 'mds3-core', reference_date: '2026-02-01', ...fields, case_id });
    },

    completed: async (fields) => assessments.complete((await make.assessment({ answers: WHOLE_FORM, ...fields })).id),

    /** A completed care-core assessment that differs from `WELL` in these answers. */
    careCore: (stay, reference_date, answers) =>
      make.completed({ case_id: stay.id, instrument: 'care-core', reference_date, answers: { ...WELL, ...answers } }),

    async corrected({ id }, changes) {
      const draft = await assessments.correct(id, { reason: 'Mistyped', ...changes });
      return assessments.complete(draft.id);
    },
  };
  return make;
}
