/** Media types with parameters, as DICOMweb clients really write them: `type=application/dicom` is not valid HTTP. */

export interface MediaType {
  /** In lower case, as are the names of the parameters. */
  type: string;
  parameters: Map<string, string>;
}

export function parseMediaType(text: string): MediaType {
  const [type = '', ...pairs] = splitOutsideQuotes(text, ';');
  const parameters = new Map<string, string>();
  for (const pair of pairs) {
    const at = pair.indexOf('=');
    if (at > 0) parameters.set(pair.slice(0, at).trim().toLowerCase(), unquote(pair.slice(at + 1).trim()));
  }
  return { type: type.toLowerCase(), parameters };
}

export function parseMediaTypes(text: string): MediaType[] {
  return splitOutsideQuotes(text, ',').map(parseMediaType);
}

function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [start, quoted] = [0, false];
  for (let at = 0; at <= text.length; at++) {
    if (quoted && text[at] === '\\' && at < text.length - 1) at++;
    else if (text[at] === '"') quoted = !quoted;
    else if (at === text.length || (text[at] === separator && !quoted)) {
      parts.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  return parts.filter(Boolean);
}

function unquote(value: string): string {
  return /^".*"$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
}
