import { VisuallyHidden } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { differs, labelOf, Value, type Change } from './changes.js';
import classes from './corrections.module.css';

interface ComparisonProps {
  titles: [string, string];
  changes: Change[];
  /** Facts about each side that are not compared, by label. */
  notes?: Record<string, [ReactNode, ReactNode]>;
}

/** Two sides next to each other, with what differs marked. */
export function Comparison({ titles, changes, notes = {} }: ComparisonProps): ReactElement {
  return (
    <table className={classes.comparison} aria-label="Comparison">
      <thead>
        <tr>
          <td />
          <th scope="col">{titles[0]}</th>
          <th scope="col">{titles[1]}</th>
        </tr>
      </thead>
      <tbody>
        {changes.map((change) => (
          <tr key={change.keyword} data-differs={differs(change) || undefined}>
            <th scope="row">
              {labelOf(change.keyword)}
              {differs(change) && <VisuallyHidden> (differs)</VisuallyHidden>}
            </th>
            <td>
              <Value keyword={change.keyword} value={change.before} />
            </td>
            <td>
              <Value keyword={change.keyword} value={change.after} />
            </td>
          </tr>
        ))}
        {Object.entries(notes).map(([label, [left, right]]) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            <td>{left}</td>
            <td>{right}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
