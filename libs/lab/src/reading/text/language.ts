import { type Language, LANGUAGES, type Page } from '../../pages/page.js';
import { anyOf, plain } from './vocabulary.js';

const TELLING: Record<Language, RegExp> = {
  en: anyOf(
    'patient, name, results?, tests?, reference, range, units?, collected, report(ed)?, date, the, of, and, page, blood, dob, sex',
  ),
  es: anyOf(
    'paciente, nombre, resultados?, prueba, referencia, unidad(es)?, fecha, muestra, informe, de, del, pagina, edad, sexo, medico, glucosa',
  ),
  fi: anyOf(
    'potilas, nimi, tulos, tutkimus, viite\\w+, yksikko, nayt\\w+, henkilotunnus, hetu, ja, sivu, vasta\\w+, syntymaaika, laakari, \\w+iini',
  ),
};

export function languageOf(pages: Page[]): Language {
  const words = pages.flatMap((page) => page.words.slice(0, 400)).map((word) => plain(word.text));
  const counts = LANGUAGES.map((language) => words.filter((word) => TELLING[language].test(word)).length);
  return LANGUAGES[counts.indexOf(Math.max(...counts))] ?? 'en';
}
