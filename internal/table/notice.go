package table

import "context"

type listener struct{}

// Listen returns a context in which readers tell hear of the rows that they drop. A cell has no
// room for that beside its result, but a terminal has.
func Listen(ctx context.Context, hear func(line string)) context.Context {
	return context.WithValue(ctx, listener{}, hear)
}

// Tell passes lines to the context's listener, if it has one.
func Tell(ctx context.Context, lines ...string) {
	if hear, ok := ctx.Value(listener{}).(func(string)); ok {
		for _, line := range lines {
			hear(line)
		}
	}
}

// TooMany reports whether so many rows were unreadable, over 5%, that the rest must not be trusted.
func TooMany(unreadable, all int) bool { return 20*unreadable > all }
