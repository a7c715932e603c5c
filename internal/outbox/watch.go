package outbox

import "context"

// OnFailure names a function that is told of each failed try, and whether its
// outcome is retry, dropped or expired. Call it before Start.
func (o *Outbox) OnFailure(failed func(channel, outcome string)) { o.failed = failed }

// Depth counts, for each channel, the messages of all nodes that are yet to be delivered.
func (o *Outbox) Depth(ctx context.Context) (map[string]int, error) {
	rows, err := o.store.Reader().QueryContext(ctx, `SELECT queue, count(*) FROM river_job WHERE finalized_at IS NULL GROUP BY queue`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	depth := map[string]int{}
	for channel := range o.handlers {
		depth[channel] = 0
	}
	for rows.Next() {
		var channel string
		var count int
		if err := rows.Scan(&channel, &count); err != nil {
			return nil, err
		}
		depth[channel] = count
	}
	return depth, rows.Err()
}
