/** OHIF hands its own copy of React to the function that draws the logo. */
interface ReactLike {
  createElement: (type: string, props: object | null, ...children: unknown[]) => unknown;
}

/** The header's way back to the study list. It also carries the notice that OHIF would put in a dialog. */
export function homeLink({ createElement }: ReactLike): unknown {
  return createElement(
    'a',
    { href: '/', className: 'photopeak-home', title: 'Back to the study list' },
    createElement(
      'span',
      null,
      createElement('strong', null, 'Photopeak'),
      createElement('small', null, 'Not for diagnostic use'),
    ),
  );
}
