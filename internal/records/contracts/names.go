package contracts

import (
	"regexp"
	"strings"

	"snell/functions/columns"
	"snell/functions/option"
)

// otherNames lists, for each role, headers that package columns does not know: the fields of some
// data feeds, and then other languages. They count only over contents that fit.
var otherNames = func() map[string]columns.Header {
	all := map[string]columns.Header{}
	for role, keys := range map[columns.Role]string{
		columns.Strike: "basispreis ausübungspreis prixdexercice precioejercicio preciodeejercicio preçodeexercício precodeexercicio preçoexercício uitoefenprijs " +
			"行权价 行权价格 执行价 執行價 履約價 履約價格 行使價 権利行使価格 행사가 행사가격",
		columns.Expiry: "due duedate verfall verfallstag verfalltag fälligkeit échéance echeance vencimiento vencimento validade scadenza expiratie 到期日 契約到期日 満期日 만기일",
		columns.Date: "tsrecv quotetimeinlong updatedat lastquotelastupdated rptdt " +
			"datum handelstag fecha data 日期 交易日期 交易日 日付 일자",
		columns.Type:       "typ optionstyp tipo 类型 期权类型 買賣權",
		columns.Spot:       "kursbasiswert basiswertkurs coursdusousjacent preciosubyacente 标的价格 标的收盘价",
		columns.Underlying: "chainsymbol underlyingassetticker basiswert sousjacent subyacente ativoobjeto 标的代码 契約",
		columns.Bid:        "bidpx00 geld geldkurs achat compra 买价 买一价 買價 最後最佳買價 買気配 매수호가",
		columns.Ask:        "askpx00 brief briefkurs vente venta venda 卖价 卖一价 賣價 最後最佳賣價 売気配 매도호가",
		columns.Price: "letzter letzterpreis dernier último ultimo preço preco precio prêmio premio prima 最新价 收盘价 收盤價 終値 종가 " +
			"settl abrechnungspreis 结算价 結算價",
	} {
		const afterEnglish = 60
		for rank, key := range strings.Fields(keys) {
			all[key] = columns.Header{Role: role, Rank: afterEnglish + rank}
		}
	}
	return all
}()

// wrapping matches what programs put around a field's name: the path of Polygon's JSON, and the
// suffix with which pandas tells two columns apart.
var wrapping = regexp.MustCompile(`^(?:details|last_quote|day)\.|(?:\.1|_[xy])$`)

// otherHeader reads a header that package columns and otherRoles do not know.
func otherHeader(text string) header {
	bare := wrapping.ReplaceAllString(strings.TrimSpace(text), "")
	switch h := otherNames[columns.Key(text)]; {
	case h.Role != columns.None && !strings.Contains(text, "%"):
		return header{Header: h, unsure: true}
	case bare != strings.TrimSpace(text):
		return readHeader(bare)
	}
	return header{}
}

// otherTypes are calls and puts in Chinese, Japanese and Korean, and as Brazil's exchange names them.
var otherTypes = map[string]option.Type{
	"認購": option.Call, "认购": option.Call, "看涨": option.Call, "買權": option.Call, "コール": option.Call, "콜": option.Call, "equity call": option.Call,
	"認沽": option.Put, "认沽": option.Put, "看跌": option.Put, "賣權": option.Put, "プット": option.Put, "풋": option.Put, "equity put": option.Put,
}
