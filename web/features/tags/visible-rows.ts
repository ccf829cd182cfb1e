import type { TagRow } from '../../../server/contract/archive.js';

export function hasChildren(rows: TagRow[], index: number): boolean {
  return (rows[index + 1]?.depth ?? 0) > (rows[index]?.depth ?? 0);
}

/** The indexes of the rows that hold every word of the filter, with what contains them and what they contain. */
export function matchingRows(rows: TagRow[], filter: string): number[] {
  const words = filter.toLowerCase().split(/\s+/).filter(Boolean);
  const shown: number[] = [];
  const ancestors: number[] = [];
  let matchDepth = Infinity;
  rows.forEach((row, index) => {
    const { depth } = row;
    ancestors.length = depth;
    if (depth <= matchDepth) matchDepth = words.every((word) => searchTextOf(row).includes(word)) ? depth : Infinity;
    if (depth >= matchDepth) {
      const last = shown.at(-1) ?? -1;
      shown.push(...ancestors.filter((ancestor) => ancestor > last), index);
    }
    ancestors.push(index);
  });
  return shown;
}

/** Leaves out what is inside a folded sequence or item. */
export function unfoldedRows(rows: TagRow[], indexes: number[], isFolded: (index: number) => boolean): number[] {
  let foldDepth = Infinity;
  return indexes.filter((index) => {
    const depth = rows[index]?.depth ?? 0;
    if (depth > foldDepth) return false;
    foldDepth = isFolded(index) ? depth : Infinity;
    return true;
  });
}

/** The text that a filter looks in. It holds the tag both as `(0010,0010)` and as `00100010`. */
function searchTextOf({ tag, name, value, creator = '' }: TagRow): string {
  return [tag, tag.replace(/\W/g, ''), name, name.replaceAll(' ', ''), value, creator].join('\n').toLowerCase();
}
