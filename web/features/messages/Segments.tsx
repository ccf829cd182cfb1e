import type { ReactElement } from 'react';
import classes from './messages.module.css';

/** It can take the focus, so that the keyboard can scroll it. */
export function Segments({ text }: { text: string }): ReactElement {
  return (
    <div className={classes.segments} tabIndex={0}>
      {text.split('\n').map((segment, index) => {
        const name = /^[A-Z][A-Z\d]{2}(?![\w ])/.exec(segment)?.[0] ?? '';
        return (
          <div key={index}>
            <b>{name}</b>
            {segment.slice(name.length)}
          </div>
        );
      })}
    </div>
  );
}
