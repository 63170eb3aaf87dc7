import { anyOf, plain } from '../text/vocabulary.js';

const NO = '(no|nr|num|number|id|identifier|code|ref( no)?|reference( no| number)?|#)';
const NUM = '(n|no|nro|num|numero|id|codigo|cod|clave)( del?)?';
const NRO = ' ?(numero|nro|tunnus|tunniste|id)';
const DATE = '(date|dt)( (and )?(time|tm))?';
const SAMPLE = '(sample|specimen)';
const FECHA = '(fecha|fec|f)( (y )?hora)?( del?)?( la)?';
const MUESTRA = '( de)?( la)? muestras?';
const PVM = ' ?(aika|ajankohta|hetki|paiva(ys|maara)?|pvm)( ja (kellon)?aika)?';

/** An event, with the words that may say that its date follows. */
const when = (events: string): string => `(${DATE} (of )?)?(${events})( (${DATE}|on|at))?( (and )?time)?`;
const cuando = (events: string): string => `(${FECHA} )?(${events})( el)?`;

const PHRASES = {
  name: `((patients?|residents?|pt|pat) )?((full|legal) )?name, (name of (the )?)?(patient|resident), (results?|report) for, paciente, residente,
    nombres?( completo| y apellidos?)?( del?)? paciente, nombre( completo)?, nombres? (y )?apellidos?, apellidos? (y )?nombres?,
    potilas, asukas, asiakas, tutkittava, (potilaan |asiakkaan |asukkaan |tutkittavan )?nimi`,
  /** These may name the patient, or whoever ordered the tests. */
  subject: 're, subject, pt, (client|customer|member) name, sr (a|sra), d dna, senor a, usuario, cliente',
  family: '(patients? )?((last|family) name|surname), apellidos?, primer apellido, apellido paterno, sukunimi',
  /** The second of two family names. */
  maternal: 'segundo apellido, apellido materno',
  given: '(patients? )?((first|given) names?|forenames?), nombres, etunimi, etunimet',
  identifier: `mrn( ?(#|no))?, (uhid )?(mr|ur|u|p id|chi|nhi|hc|reg|registration) ?${NO}, urn, nhi, chi, phn, pid, uhid( ${NO})?, id( ${NO})?, identifier,
    (patients?|resident|pt|pat|hosp(ital)?|nhs|chart|record|med(ical)? rec(ord)?|national|personal|health card) ?(id )?${NO}, patient (mrn|identifiers), unit number,
    medical record, ssn, nhs, n ?h ?c, d ?n ?i( nie)?, nie, nif, cipa?, curp, ru[nt], nss, nuhsa, h ?c, c [ci],
    (${NUM} )?((historia|hist|ha?|ficha) clinica|historia|ficha|expediente|identificacion|cedula|documento( de identidad)?|afiliacion|paciente id),
    ${NUM} paciente, henkilotunnus, hetu, (potilas|asiakas|asukas)${NRO}`,
  birth: `((patients?|resident|pt) )?(dob|d o b|date of birth|birth ?(date|day)), born( on)?, ${cuando('nacimiento|nacim|nac|nacid[oa]')}, fdn, f n,
    synt(yma)?(${PVM})?, syntynyt`,
  age: 'age, edad, ika, age (sex|sx|gender), (sex|gender) age, edad sexo, sexo edad',
  gender: 'sex, gender, sexo, genero, sukupuoli',
  laboratory: `(performing|testing|reporting|resulting) (lab|laboratory|site|agency), lab(oratory)?( name)?, (performed|processed|tested) (at|by),
    laboratorio, procesa, (suorittava|tutkiva) laboratorio`,
  report: `(lab )?(accession|accn?|report|lab|laboratory) ?${NO}, accession, ${NUM} (informe|reporte|laboratorio|acceso|analisis), (informe|protocolo)( ${NUM})?, folio,
    (lausunto|lausunnon|vastaus|vastauksen|raportti|raportin)${NRO}`,
  order: `((lab|test) )?(specimen|spec|sample|order|requisition|req|request) ?${NO}, requisition, spec, order, sid, (${NUM} )?(peticion|orden|solicitud),
    (peticion|orden|solicitud|muestra) ${NUM}, ${NUM} muestra, (nayte|naytteen|pyynto|pyynnon|tutkimus|lahete|lahetteen|tilaus)${NRO}`,
  /** Any other number under which the laboratory keeps the report. */
  caseNumber: `(case|episode|log|barcode|our|document) ${NO}, ref(erence)? (no|number|id|#), barcode, report, referencia, ${NUM} (atencion|episodio)`,
  collected: `${when(`(${SAMPLE} )?(collected|collection|collect|drawn|draw|taken|sampled|sampling|coll|obtained)`)}, ${DATE} (of )?(service|${SAMPLE}),
    (service|${SAMPLE}) ${DATE}, ${cuando(`(toma|extraccion|recoleccion|coleccion|recogida|obtencion|muestreo)(${MUESTRA})?`)}, ${FECHA} muestra,
    ${cuando('muestra (tomada|recogida|extraida|obtenida)')}, tomada, naytteen ?otto(${PVM})?, (nayte )?otettu, (otto|nayte)${PVM}`,
  time: 'time collected, time, hora( de (toma|extraccion))?, klo, kellonaika',
  received: `${when(`(${SAMPLE} )?(received|recd|registered|ordered|receipt|entered|requested)`)}, (order|request|registration) ${DATE},
    ${cuando(`(recepcion|ingreso|registro|recibid[oa])(${MUESTRA})?`)}, ${FECHA} (solicitud|peticion), vastaanotettu, saapunut, pyydetty`,
  reported: `${when('((report|results?|last) )?(reported|reporting|issued?|released?|resulted|verified|validated|approved|completed|(authori|finali)[sz]ed)')},
    (final )?(report|rpt|results?|approval|validation|verification|completion) ${DATE}, final ${DATE},
    ${DATE} (of )?(report|results?|final|approval),
    ${FECHA} (informe|reporte|resultados?|(emision|validacion|entrega|liberacion|cierre|finalizacion)( del? (informe|resultados?))?),
    ${cuando('(informe )?(emitido|informado|validado|reportado|liberado)')}, emision, vastattu, raportoitu, valmistunut, lausuttu, kuitattu, hyvaksytty, tulokset (valmiit|valmistuneet), results as of,
    (vastaus|vastauksen|raportti|raportin|lausunto|lausunnon|raportointi|valmistumis)${PVM}`,
  date: `${DATE}, (test|exam) ${DATE}, ${DATE} (of test|tested), fecha( (y )?hora)?, ${FECHA} (analisis|atencion|examen), paivamaara, paivays, pvm`,
  printed: `${when('(report )?(printed|generated|created)')}, (print|run) ${DATE}, ${FECHA} impresion, impreso, tulostettu`,
  status: '((report|result) )?status, estado( del informe)?, (vastauksen |raportin )?tila',
  specimen:
    '(primary )?(specimen|sample)( (type|source|material|description))?, type( of (specimen|sample))?, source, material, (tipo de )?muestra, nayte(tyyppi|laatu|materiaali)?',
  doctor: `((ordering|referring|requesting|attending) )?(physician|doctor|dr|provider|clinician|practitioner)( (name|id|information|details))?, pcp, gp, npi, consultant,
    pathologist, (ref|referred|ordered|requested|reviewed|signed|verified|validated|approved|collected|reported|authori[sz]ed|issued) by, (nombre del )?medico( (solicitante|tratante|remitente))?,
    doctora?, facultativo, solicitante, (solicitado|validado|firmado|revisado) por, firmado, firma, signed, signature, responsable( sanitario)?, (bioquimic|bacteriolog)[oa], ((lab|laboratory|medical) )?director, requestor, requester, colegiado, cedula profesional, (pyytava |hoitava |lahettava )?laakari(n nimi)?, pyytaja, tilaaja, lahettaja, hyvaksyja,
    next of kin, (emergency )?contact, guarantor`,
  other: `address, phone, tel, telephone, fax, e ?mail, ward, room, bed, location, facility, client( ${NO})?, account( ${NO})?, acct, insurance, member id, group, clia( ${NO})?, page, fasting( status)?,
    priority, diagnosis, method(ology)?, instruments?, analy[sz]er, techn(ique|ology), tecnica, equipo, analizador, laite, tekopaikka, delta( check)?, a c status, (previous|prior|last)( (result|value))?, direccion, domicilio, telefono, servicio, cama, habitacion, centro, procedencia, pagina,
    diagnostico, metodo(logia)?, (resultado )?anterior, osoite, puhelin, puh, osasto, huone, sivu, menetelma, y tunnus, edellinen( tulos)?, (tilaava |hoito)yksikko`,
};

export type Label = keyof typeof PHRASES;

const LABELS = Object.entries(PHRASES).map(([label, phrases]) => [label as Label, anyOf(phrases)] as const);
const ANY = new RegExp(LABELS.map(([, pattern]) => pattern.source).join('|'));

/** Returns the kind of header label that a text is, if any. A format in brackets after the label is ignored. */
export function labelOf(text: string): Label | undefined {
  const words = plain(text.replace(/\(.*\)/, '').replace(/N\.? ?[º°]/gi, 'No '));
  return ANY.test(words) ? LABELS.find(([, pattern]) => pattern.test(words))?.[0] : undefined;
}
