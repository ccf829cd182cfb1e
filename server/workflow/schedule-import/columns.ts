/** What the headers of a schedule mean. */
import { Fault } from '../../errors.js';

/** Each column's name in words, then its headers in English, German, French, Spanish, Italian and Dutch. */
const COLUMNS = {
  id: [
    'Patient ID',
    'pat id, pid, mrn, medical record number, patient number, patient no, patient nr, hospital number, hospital no, nhs number, patienten id, patientennummer, patienten nr, pat nr, ipp, id patient, numero patient, id paciente, nhc, id paziente, patientnummer',
  ],
  issuer: ['Issuer', 'issuer of patient id, assigning authority'],
  name: [
    'Patient name',
    'patients name, full name, patientenname, nom du patient, nom patient, nombre del paciente, nombre completo, nome paziente, patientnaam',
  ],
  family: [
    'Family name',
    'last name, surname, patient last name, nachname, familienname, nom de famille, apellido, apellidos, cognome, achternaam',
  ],
  given: ['Given name', 'first name, forename, given names, patient first name, vorname, prenom, voornaam'],
  birthDate: [
    'Birth date',
    'date of birth, dob, born, birthday, patient birth date, patients birth date, patient dob, geburtsdatum, geb datum, geb, geboren, date de naissance, naissance, ddn, fecha de nacimiento, fecha nacimiento, data di nascita, data nascita, geboortedatum',
  ],
  sex: ['Sex', 'gender, patient sex, patients sex, geschlecht, sexe, sexo, sesso, geslacht'],
  date: [
    'Date',
    'exam date, study date, appointment date, appt date, scheduled date, start date, date time, date and time, datum, untersuchungsdatum, date examen, date dexamen, date rdv, fecha, data',
  ],
  time: [
    'Time',
    'exam time, study time, appointment time, appt time, scheduled time, start time, uhrzeit, zeit, heure, hora, ora, tijd',
  ],
  code: [
    'Procedure code',
    'exam code, study code, untersuchungscode, leistungscode, code examen, code acte, codigo, codice',
  ],
  procedure: [
    'Procedure',
    'exam, examination, procedure description, procedure name, study description, exam description, requested procedure, untersuchung, examen, acte, exploracion, procedimiento, prueba, esame, onderzoek',
  ],
  modality: ['Modality', 'modalitat, modalitaet, modalite, modalidad, modalita, modaliteit'],
  station: [
    'Station AE title',
    'ae title, aet, station ae, scheduled station ae title, camera, scanner, kamera, gerat, geraet, appareil, equipo',
  ],
  accession: [
    'Accession number',
    'accession, accession no, accession nr, acc no, acc, auftragsnummer, numero daccession, numero de acceso',
  ],
  referrer: [
    'Referrer',
    'referring physician, referring physician name, referring doctor, referred by, zuweiser, uberweiser, ueberweiser, prescripteur, medecin demandeur, medico solicitante, medico richiedente, verwijzer',
  ],
  weight: ['Weight', 'patient weight, patients weight, body weight, wt, gewicht, korpergewicht, poids, peso'],
  height: [
    'Height',
    'patient height, patient size, body height, ht, grosse, groesse, korpergrosse, taille, talla, altura, estatura, altezza, lengte',
  ],
  reason: [
    'Reason',
    'indication, reason for exam, indikation, fragestellung, motif, motivo, indicacion, indicazione, indicatie',
  ],
  comments: [
    'Comments',
    'comment, notes, note, remarks, bemerkung, bemerkungen, kommentar, commentaire, commentaires, observaciones, opmerking',
  ],
} as const;
export type Meaning = keyof typeof COLUMNS;

/** Headers that may mean something else, and so give way to a plainer one. */
const VAGUE: Partial<Record<Meaning, string>> = {
  id: 'id',
  name: 'name, patient, nom, nombre, nome, naam, paciente, paziente',
  date: 'day, start, appointment, scheduled, termin, tag, jour',
  time: 'start, beginn',
  code: 'code',
  procedure: 'description, study, test, beschreibung',
  station: 'station',
};

export interface Column {
  header: string;
  meaning?: Meaning;
  /** What the header adds, as a unit or a date format: `lb`, `dd/mm/yyyy`. */
  note: string;
}

const index = (lists: [string, string][]): [string, Meaning][] =>
  lists.flatMap(([meaning, list]) =>
    list.split(',').map((each): [string, Meaning] => [squash(each), meaning as Meaning]),
  );
const PLAIN = new Map(index(Object.entries(COLUMNS).map(([meaning, names]) => [meaning, names.join()])));
const VAGUE_HEADERS = index(Object.entries(VAGUE));
const NOTE =
  /[([]([^()[\]]*)[)\]]|(?:[\s_,/-]+in)?[\s_,/-]+(kgs?|g|lbs?|pounds|cm|m|in|inch|inches)$|(?<=[a-z])(kg|lbs?|cm)$/i;

export function labelOf(meaning: Meaning): string {
  return COLUMNS[meaning][0];
}

export function readHeaders(headers: string[]): Column[] {
  const columns = headers.map((header) => {
    const match = NOTE.exec(header.slice(0, 100));
    const note = (match?.[1] ?? match?.[2] ?? match?.[3] ?? '')
      .toLowerCase()
      .trim()
      .replace(/^in (?=.)/, '');
    const key = squash(header.slice(0, 100).replace(NOTE, ''));
    return { header, note, key, meaning: PLAIN.get(key) };
  });
  const has = (meaning: Meaning): boolean => columns.some((column) => column.meaning === meaning);
  for (const [key, meaning] of VAGUE_HEADERS) {
    const column = columns.find((each) => each.key === key && !each.meaning);
    if (column && !has(meaning)) column.meaning = meaning;
  }
  // A second column of remarks is no reason to stop, as a second Patient ID is.
  for (const column of columns.filter(({ meaning }) => meaning === 'comments').slice(1)) column.meaning = undefined;
  // Beside one half of a name, "Name" or "Nombre" is the other half.
  const whole = columns.find((column) => column.meaning === 'name' && (has('given') || !PLAIN.has(column.key)));
  if (whole && has('given') !== has('family')) whole.meaning = has('given') ? 'family' : 'given';
  return columns.map(({ header, meaning, note }) => ({ header, meaning, note }));
}

/** Throws unless these columns can make a schedule. */
export function checkColumns(columns: Column[], line: number): void {
  const headersFor = (...meanings: Meaning[]): string[] =>
    columns.filter(({ meaning }) => meaning && meanings.includes(meaning)).map(({ header }) => `"${header}"`);
  for (const meaning of Object.keys(COLUMNS) as Meaning[]) {
    const headers = headersFor(meaning);
    if (headers.length > 1)
      throw new Fault(
        'invalid',
        `On line ${line}, ${headers.join(' and ')} both mean ${labelOf(meaning)}: rename or remove one`,
      );
  }
  const needed: Meaning[][] = [['id'], ['name', 'family'], ['procedure', 'code']];
  const missing = needed
    .filter((meanings) => headersFor(...meanings).length === 0)
    .map(([meaning]) => `"${labelOf(meaning!)}"`);
  if (missing.length > 0)
    throw new Fault(
      'invalid',
      `The header on line ${line} has no column for ${missing.join(' or ')}: add one, or rename the column that holds it`,
    );
}

/** Without case, accents, spaces or punctuation. */
export function squash(text: string): string {
  return text
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .normalize('NFKD')
    .replace(/[^\p{L}\d]/gu, '');
}
