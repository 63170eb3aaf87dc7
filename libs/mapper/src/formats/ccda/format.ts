import { charsetWithin, decodeInput } from '../../engine/charset.js';
import { noBuiltInFor } from '../../engine/conversion.js';
import type { Format, Source } from '../../engine/format.js';
import { CdaDocument } from './document.js';
import { CCDA_FILTERS } from './filters.js';

const DECLARED_ENCODING = /^[^>]*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/;
const DOCUMENT_TYPES =
  /^(CCD|CCDA|ConsultationNote|DischargeSummary|HistoryandPhysical|OperativeNote|ProcedureNote|ProgressNote|ReferralNote|TransferSummary)$/i;

/** Reads any XML. Only a ClinicalDocument has a built-in template. */
export const CCDA: Format = {
  name: 'ccda',
  beginning: /^</,
  filters: CCDA_FILTERS,
  read(bytes, { charset, isForConverter }) {
    const declared = DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[1];
    const text = decodeInput(bytes, charset ?? charsetWithin(declared), 'the XML declaration');
    return [() => sourceOf(new CdaDocument(text, isForConverter))];
  },
};

function sourceOf(document: CdaDocument): Source {
  const isClinical = Boolean(document.data.ClinicalDocument);
  return {
    scope: { msg: document.data },
    builtIn: () => (isClinical ? 'builtin/CCD' : noBuiltInFor('XML that is not a ClinicalDocument')),
    isUsualName: (name) => isClinical && DOCUMENT_TYPES.test(name),
    prepare: () => document.begin(),
    finish: () => document.remarks(),
  };
}
