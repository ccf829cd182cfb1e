import type { ReactElement, ReactNode } from 'react';
import classes from './Facts.module.css';

interface FactsProps {
  /** By label. Empty values are left out. */
  items: Record<string, ReactNode>;
  /** `row` puts them side by side; `list` puts one on each line. */
  layout?: 'row' | 'list';
}

export function Facts({ items, layout = 'row' }: FactsProps): ReactElement {
  return (
    <dl className={classes.facts} data-layout={layout}>
      {Object.entries(items)
        .filter(([, value]) => Boolean(value) || value === 0)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
