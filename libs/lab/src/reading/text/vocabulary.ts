/** Lowers the case and removes accents and punctuation. Every word list here is written in this form. */
export function plain(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f'’]/g, '')
    .toLowerCase()
    .replace(/[^a-z0-9%#]+/g, ' ')
    .trim();
}

/** Returns the plain words of a text without its conditional clauses, such as "… if the sample is clotted". */
export function asserted(text: string): string {
  return plain(text.replace(/\b(if|unless|in case|en caso|jos|mikäli)\b((?!disregard)[^.;])*/gi, ''));
}

/** A pattern for any of some comma-separated phrases, each itself a pattern. `$&` in the frame stands for them. */
export function anyOf(phrases: string, frame = '^$&$'): RegExp {
  return new RegExp(frame.split('$&').join(`(?:${phrases.trim().split(/,\s+/).join('|')})`));
}

const containing = (phrases: string): RegExp => anyOf(phrases, '\\b$&\\b');
const startingWith = (phrases: string): RegExp => anyOf(phrases, '^$&\\b');

export const WORD_VALUE = anyOf(
  `(weak(ly)? |strongly )?(positive|reactive), negative, neg, pos, non ?reactive, (not |none )?(detected|seen|present),
  undetect(ed|able), absent, nil, none, traces?, normal, abnormal, equivocal, indeterminate, borderline, (non ?)?immune,
  (pale |light |dark )?(yellow|straw|amber), colou?rless, red, brown, orange, (slightly )?(cloudy|hazy|turbid), clear,
  few, rare, occasional, moderate, many, small, large, scanty?, numerous, no growth, (ab?|b|o) (rh ?d? )?(pos|neg)\\w*,
  (positiv|negativ|indeterminad|dudos|escas|moderad|turbi|clar)[oa]s?, (no )?(reactiv[oa]|detectad[oa]|detectable),
  ausentes?, presentes?, trazas?, indicios, anormal, abundantes?, no se (observan?|detecta), amarill[oa]( \\w+)?, ambar,
  transparente, limpid[oa], ligeramente turbi[oa], sin (desarrollo|crecimiento),
  (heikosti )?positiivinen, negatiivinen, negat, posit, normaali, poikkeava, (ei )?(todettu|havaittu), ei kasvua,
  (vaalean|tumman)? ?keltainen, kirkas, samea, runsaasti, kohtalaisesti, niukasti, vahan, (ei )?reaktiivinen`,
);

export const NO_VALUE = startingWith(
  `(results? )?pending, in (progress|process), to follow, (test )?cancell?ed, (test )?not (done|performed|tested), tnp,
  qns, quantity not, insufficient, (specimen |sample )?(ha?emoly[sz]ed|clotted|rejected), n a$, not applicable, no (aplica|procede), pendiente,
  en (proceso|curso), (cancel|anul|rechaz)ad[oa], no (realizad|procesad)[oa], (muestra )?(insuficiente|hemolizada),
  kesken, tulossa, peruttu, peruutettu, ei tehty, vastataan, odottaa, hylatty, tyon alla, hemolysoitunut`,
);

/** Words that are a result wherever they follow a name. */
export const FINDING = anyOf(
  `positive, negative, (non ?)?reactive, (not )?detected, present, (positiv|negativ)[oa], (no )?(reactiv|detectad)[oa],
  positiivinen, negatiivinen, (ei )?todettu`,
);

/** Words that report an outcome or a spoilt sample, and so may not be passed over in a table. */
export const OUTCOME = containing(
  `positive, negative, reactive, detected, isolated, growth, seen, critical, panic, ha?emoly[sz](ed|is), lipa?emic, icteric,
  clotted, clump\\w*, contaminat\\w+, unsuitable, recollect\\w*, (positiv|negativ|reactiv|detectad|aislad|critic|hemolizad)[oa],
  positiivinen, negatiivinen, todettu, kasvua?, hemolyy\\w+`,
);

/** A laboratory says in these words, anywhere on a line, that it still owes a result. */
export const AWAITED = containing(
  `(results?|tests?|reports?)( s)? (is |are )?(still )?(to follow|will follow|pending|awaited|outstanding|in progress),
  (pending|outstanding|awaited) (results?|tests?|investigations?), (resultados?|pruebas?|examenes|estudios?) (pendientes?|en proceso),
  pendientes? de resultados?, (vastau\\w+|tulo\\w+|tutkimu\\w+) (kesken|tulossa), keskeneraiset,
  (to follow|awaited|pending|pendiente)$, not yet (reported|available), (reported|sent|issued) separately`,
);

/** These say that a row is finished or has a comment, which changes nothing of its result. */
export const ROW_STATUS = anyOf(
  'f, final, verified, validated, validado, valmis, (see )?(notes?|comments?|below), n a',
);

/** A culture is reported in sentences and lists, which are not read. */
export const CULTURE = containing('cultures?, cfu, ufc, susceptibilit\\w+, antibiogram\\w*, \\w*cultivo, \\w*viljely');

/** Headings of tables that explain results. */
export const GUIDANCE = containing(
  'interpret\\w+, goals, targets, criteri\\w+, guidelines?, class?ifica\\w+, tavoit\\w+',
);

/** A heading of results from other days, with or without their date. */
export const EARLIER = anyOf(
  `(previous|prior|earlier|past|historical) (lab )?(results?|values?), results? history, resultados (anteriores|previos),
  historico( de resultados)?, (edelliset|aiemmat|aikaisemmat) tulokset`,
  '^$&(?: (?:from|of|del?))?(?: \\d[\\d ]*)?$',
);

/** A phrase that announces earlier results, if it ends in a colon or a date. */
export const EARLIER_PHRASE = containing(
  '(previous|prior|earlier|last) (results|values|visit|tests|admission), (visita|analitica) anterior, edellinen kaynti',
);

/** Words that turn a known test into another one when they follow its name. */
export const QUALIFIER = startingWith(
  `free, bioavailable, ioni[sz]ed, (in)?direct[ao]?, (un)?conjugated, corrected, adjusted, ratio, index, fraction, binding,
  saturation, clearance, antibod\\w+, ig[gma], \\d+ (h|hrs?|hours?|min\\w*|horas?), post ?prandial, libre, ionico, corregid[oa],
  vapaa, ionisoitu\\w*`,
);

/** How signatures and contact details begin. */
export const FOOTER = startingWith(
  `dra?, tel, phone, fax, puh, lic, licen[cs]e, reg no, page, pagina, sivu, m ?b ?b ?s, m ?d, ph ?d, q ?f ?b, fdo, consultant,
  pathologist, https?, www`,
);

/** The heading of a laboratory's own control runs. In a longer line it is a remark, such as that the controls passed. */
export const CONTROL_RUN = anyOf(
  `(internal |external |daily )?(quality controls?|qc), control (material|sample|lot|level)s?, proficiency (test\\w*|sample),
  control(es)? de calidad, laaduntarkkailu\\w*, laadunvalvon\\w*, kontrollinay\\w*`,
  '^$&( \\S+){0,5}$',
);

export const ANIMAL = containing(
  `veterinar\\w*, canin[eoa], felin[eoa], equin[eoa], dvm, breed, (species|especie) (dog|cat|horse|perro|gato), elainla\\w+`,
);

export const WITHDRAWN = containing(
  `disregard, (entered|reported) in error, mislabell?ed, wrong patient, results? (withdrawn|retracted|invalid), should read, debe decir,
  results? (is|are) (unreliable|invalid)(?! (in|if|when|for)),
  resultados? (anulad|invalidad)os?, mal (identificad|etiquetad)a, mitatoity, vaara potilas`,
);

export const CHALLENGE = containing(
  'tolerance, o?gtt, post ?prandial, stimulation, suppression, tolerancia, sobrecarga, curva, \\w*rasitus\\w*',
);

export const NOTE = startingWith(
  `(please )?notes?, comments?, remarks?, interpretations?, interpretive, clinical (significance|notes?|information), advice,
  (flag |icon )?(key|legend), (testing )?perform(ed|ing) (by|at|sites?|labs?)$, flags?, disclaimer, message, impression, notas?, comentarios?, observacion(es)?, interpretacion,
  huom\\w*, lausunto, komment\\w*, tulkinta, lisatie\\w*, selit\\w*`,
);

/** What the rows of an interpretation table and the parts of a range are called. */
export const CATEGORY = startingWith(
  `(fe)?males?, (wo)?m[ae]n, adults?, child(ren)?, (near |above )?optimal, desirable, borderline, normal, very high,
  (low|high|moderate|average|intermediate|increased)(?! (density|sensitivity)), (pre ?|non ?)?diabet\\w*, impaired,
  (in)?sufficien\\w*, deficien\\w*, toxic\\w*, therapeutic, target, goal, (\\w+ ){0,3}risk(?! (ratio|factor|index|score)), stage, g[1-5][ab]?, [1-5][ab],
  (excellent|good|fair( to good)?|poor|unsatisfactory|buen|mal) control, \\w+( \\w+)? trimest(er|re), (fase )?(foll?icular|lute(al|a))( phase)?$,
  (pre|post) ?menopaus\\w+, (mild|moderate|severe)ly, lievasti, kohtalaisesti, vaikeasti, hoitoalue, (the )?cut ?offs?,
  analytical sensitivity, sensibilidad analitica, newborns?, infants?, deficit, (or )?\\d[\\d ]* (years|yrs|anos), (non ?)?smokers?, pregnan\\w*, hombres?, mujer(es)?, varones, adultos?, ninos?, deseable,
  optimo, limite, limitrofe, (muy )?alto, bajo, riesgo, (in)?suficien\\w*, objetivo, estadio, miehet, naiset, aikuiset,
  lapset, tavoite\\w*, normaali, suurentunut, koholla, puutos, riittava, esidiabetes`,
);

/** The heading of the first column of a table of bands. */
export const BANDS = anyOf(
  `(\\w+ ){0,3}risk (categor(y|ies)|groups?|levels?|class\\w*|stratification|bands?), (relative )?risk, (gfr )?stages?, estadios?, categor(y|ies|ia), classification,
  (categoria|nivel|grupo) de riesgo, riskiluok\\w+`,
);

/** A short line with these words announces a list of limits. */
export const BANDS_TITLE = anyOf(
  `ranges, ref(erence)? (range|interval|value|group)s?, relative risk, ^recommended, targets, goals, guidelines,
  (valores|rangos) (de referencia|recomendados|deseables), viitearvot, tavoitearvot`,
  '^(\\w+ ){0,5}$&( \\w+){0,6}$',
);

export const METHOD = containing(
  `method\\w*, metodo\\w*, menetelma, calculated, equation, calculado, laskennallinen, \\w*metr(y|ic|ia|ico|inen), \\w*assay,
  \\w*ensayo, en[zt]s?[iy]+m\\w*, \\w*lumini?s?esc?en\\w*, \\w*luminiscen\\w*, imped\\w*, e?clia, cmia, elisa, hplc, ise,
  ifcc, jaffe, hexo[kq]u?inas[ea], [kc]inetic[oa]?, electrode?o?, biuret, pcr`,
);

/** Headings of work that is done on blood, which end a section on urine. */
export const BLOOD_PANEL = containing(
  `\\w*chemistry, ha?ematolog\\w*, metabolic, lipid\\w*, liver, hepatic\\w*, renal, kidney, thyroid, electrol\\w*, cbc,
  coagul\\w*, iron, vitamin\\w*, hormon\\w*, endocrin\\w*, i[mn]munolog\\w*, serolog\\w*, cardiac\\w*, diabetes, hemograma,
  bioquimica, quimica (clinica|sanguinea), tiroid\\w*, \\w*verenkuva, kliininen kemia, maksa\\w*, munuais\\w*, rasva\\w*,
  kilpirauha\\w*, hyytymi\\w*, elektrolyyt\\w*`,
);

/** What is printed for a specimen of blood without naming it: its tube, its drawing or its state. */
export const BLOOD_SAMPLE = containing(
  `edta, sst, pst, gel, hepari\\w+, citra\\w+, fluorid\\w+, tub(es?|os?), top, plain, clotted, wb, bld, capil\\w+, ven[io]\\w+,
  fasting, ayunas?, routine, random, adequate, acceptable, satisfactory, adecuada, n a, not \\w+, see \\w+, [sbp]`,
);

/** Headings within a section, which keep its specimen. */
export const SUBSECTION = containing(
  `physical, chemical, m[ia]croscop\\w*, dipstick, sediment\\w*, differential, absolut\\w*, indices, fisico, quimico,
  tira, formula, diferencial, serie, kemiallinen, liuska\\w*, sakka, partikkeli\\w*, erittely\\w*`,
);

/** What a report calls itself. */
export const REPORT_TITLE =
  /\b(reports?|results?|informe|reporte|resultados?|\w*(vastaus|tulokset|lausunto|raportti|tutkimukset))\b/;
