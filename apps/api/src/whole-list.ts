interface Tagged {
  keySeq(): Iterable<string>;
  filter(keeps: (operations: unknown, tag: string) => boolean): Tagged;
}

interface Props {
  specSelectors: { taggedOperations(): Tagged };
}

interface System {
  React: { createElement(component: unknown, props: object): unknown };
}

/**
 * This plugin makes Swagger UI draw one list for each tag. From 150 rows, a list draws only the rows in view, which
 * hides the rest from the browser's search and from screen readers. The function runs in the page, so it cannot refer
 * to anything else in this file.
 */
export const wholeList = (): object => ({
  wrapComponents: {
    operations: (List: unknown, system: System) => (props: Props) => {
      const all = props.specSelectors.taggedOperations();
      return [...all.keySeq()].map((key) => {
        const taggedOperations = (): Tagged => all.filter((_, tag) => tag === key);
        const specSelectors = { ...props.specSelectors, taggedOperations };
        return system.React.createElement(List, { ...props, key, specSelectors });
      });
    },
  },
});
