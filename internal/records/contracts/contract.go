// Package contracts finds the option contracts in a book or a range, however they are laid out,
// and the facts that go with them: spot, moment, expiry, rate and yield. It belongs to the
// arguments layer, and is the one reader of quotes and exercises.
//
// It works in three steps. It finds header rows and splits each into legs, a leg being
// the columns that describe one contract. It cuts each leg into runs of rows. Then it
// decides, for each run, where every fact comes from: a flag, a column, the contract's
// symbol, or a label elsewhere. It never guesses one, and says what it took from where.
package contracts

import (
	"cmp"
	"time"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/table"
)

// Options are what the user says of a table. They override it.
type Options struct {
	// Given holds the value of each role that was given outright: Type, Style, Spot,
	// Date, Expiry, Rate, Yield or Vol.
	Given map[columns.Role]cell.Value
	// AsOfZone is the zone in which a given Date was stated, if any.
	AsOfZone *time.Location
	// Columns holds the header of the column for a role.
	Columns map[columns.Role]string
	// Sheet is the one sheet to read, or nil for all that are not hidden.
	Sheet   *table.Sheet
	Order   calendar.Order
	Decimal byte
	// Optional lists which of Spot, Rate and Price a table may lack. They are then NaN.
	Optional []columns.Role
	// CashDividends says that dividends are given apart, so that a yield in a title,
	// which would count them twice, is passed over.
	CashDividends bool
	// Future says that the spot is a futures price.
	Future bool
	// QuoteScale, unless it is 0, multiplies every quote. InUnderlying multiplies it by the spot.
	QuoteScale   float64
	InUnderlying bool

	// Calendar is the exchange's. With nil, every moment is taken as it is written.
	Calendar *exchange.Calendar
	// Presumed says that nobody chose Calendar, nor will see a summary. A table of several days,
	// of which some are closed, is then taken to be of another market, and keeps its moments.
	Presumed bool
	// ForFits reads a table as data for a fit: the vol column is a state of the market and not a
	// vol to price at, weights and counts are read, and a date column comes before a given Date.
	ForFits bool
	// Positions reads a table of holdings. It must have quantities, its stock rows are passed on
	// too, and its options may lack a spot and a quote.
	Positions bool
}

// Contract is one call or put. A number that the table does not give is NaN, and a date 0.
type Contract struct {
	option.Contract
	option.Market // Vol is the vol to price at, if there is one
	Style         option.Style
	Row           int
	Underlying    string
	// Date is the moment of the quote on the exchange's clock; a plain date means its close.
	// Expires is the listed expiry.
	Date, Expires calendar.Date
	Quote         float64
	// Note says why the contract cannot be valued, if Broken, or else what is odd about it.
	Note   string
	Broken bool

	// Unquoted, Expired and Adjusted say why a contract that could be read is Broken: it has neither
	// a quote nor a vol, its time is up, or it delivers something other than the underlying.
	Unquoted, Expired, Adjusted bool
	// LastOnly says that Quote is a last price, for want of a bid and an ask.
	LastOnly bool
	// Crossed says that the bid is above the ask.
	Crossed bool
	// Future says that Spot is a futures price.
	Future                        bool
	SpotFrom, RateFrom, YieldFrom Origin

	// Ends is when the contract really ends: Expires, unless it settles in the morning, is
	// listed for a Saturday, or meets another close than 16:00.
	Ends  calendar.Date
	start calendar.Date
	// Bid and Ask are NaN unless they make a market. An ask alone has a Bid of 0.
	Bid, Ask             float64
	Volume, OpenInterest float64
	// FileIV is the table's own implied vol, as a decimal.
	FileIV float64
	// Multiplier is the contract's size.
	Multiplier float64
	// Weight is the row's weight in a fit, or the number of contracts exercised.
	Weight float64

	// Quantity is the number of contracts or shares held, negative if they are short.
	Quantity float64
	// Stock says that the row holds the underlying itself. It then has no type, strike or expiry.
	Stock bool
	// Account tells one account from another, and is not to be shown.
	Account string
}

// Start returns the moment from which the years to Ends count. It is Date, with the hour of its
// close where only Ends has a time of day.
func (c *Contract) Start() calendar.Date { return cmp.Or(c.start, c.Date) }

// Origin is where a figure came from.
type Origin uint8

// The origins.
const (
	Assumed Origin = iota
	FromFile
	FromFlag
)

// Run is consecutive contracts that have the same columns and labels.
type Run struct {
	Sheet     *table.Sheet
	HeaderRow int
	// Headers are the headers as they were read: joined if they take several rows. With them, a
	// caller finds columns of its own, such as a position's size.
	Headers []cell.Value
	// Label tells the run from others in the same rows: "call", "put", a number or "". It is
	// final once Find returns.
	Label string
	// Neighbour is the last of the user's columns in the header row.
	Neighbour int
	Sources   [columns.Roles]Source
	// Size is the number of its contracts.
	Size int

	half bool // of a table with one strike column and two sets of quotes
	kind option.Type
}

// Has reports whether anything gives the run a role.
func (r *Run) Has(role columns.Role) bool { return r.Sources[role].has() }

// Source is where the value for a role comes from.
type Source struct {
	// Col is the column, or −1. Row is −1 too, unless it is one cell for every contract.
	Row, Col int
	// Value stands in where there is no column, or the column's cell is empty.
	Value cell.Value
	// Scale multiplies the column's bare numbers.
	Scale float64
	// Origin says where Value came from.
	Origin string
}

func (s *Source) has() bool { return s.Col >= 0 || s.Value.Kind() != cell.KindBlank }

// Found is what a book holds, apart from the contracts themselves.
type Found struct {
	Runs []*Run
	// Summary says what was taken from where, what was assumed and what was left out.
	Summary []string
	// Problems are those lines of Summary that a flag would change.
	Problems []problem.Problem
	// LeftOut counts the contracts of tables that lack a fact, and Lack is the first such lack.
	LeftOut int
	Lack    *Lack
}
