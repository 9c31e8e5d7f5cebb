"""What planners call things in English, German, Hungarian, French, Spanish and Portuguese (and some Catalan).

Words are compared without case, accents or punctuation; see `plain`.
"""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=2**16)
def plain(text: str) -> str:
    """
    >>> plain("Stück-Kosten"), plain("unitCost_2")
    ('stuck kosten', 'unit cost 2')
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def without_digits(header: str) -> str:
    """A header as it is compared from one export to the next, in which a date or a number may have moved on."""
    return re.sub(r"\d", "", header).casefold()


def words(text: str) -> frozenset[str]:
    return frozenset(plain(word) for word in text.split(",") if word.strip())


PRODUCT = words("""sku, skus, item, items, product, products, prod, article, art, part, material, mat, artikel, produkt,
    teil, erzeugnis, cikk, termék, áru, anyag, produit, référence, réf, producto, artículo, referencia, produto, artigo,
    producte, articolo, prodotto""")
CODE = words("""code, id, no, nr, number, num, n, key, nummer, kód, szám, azonosító, numéro, código, cód, codi, clave,
    codice""")
SKU = words("""sku, artikelnummer, artikelnr, artnr, materialnummer, materialnr, matnr, produktnummer, produktnr,
    teilenummer, sachnummer, cikkszám, cikkkód, termékkód, termékszám, termékazonosító, anyagszám, stock code,
    unique id, p n, pn, item id, itemcode, itemno, itemid, productid, productcode, partno, asin, articlecode, codart,
    codprod, row labels, zeilenbeschriftungen, sorcímkék, étiquettes de lignes, etiquetas de fila, rótulos de linha""")
BARCODE = words("ean, gtin, upc, barcode, model, id, code, kód, código, codi")
NAME = words("""name, description, desc, descr, text, bezeichnung, artikelbezeichnung, beschreibung, produktname,
    artikelname, kurztext, materialkurztext, benennung, megnevezés, név, neve, leírás, terméknév, cikknév, désignation,
    maktx, libellé, nom, descripción, nombre, denominación, descrição, nome, designação, descripció""")
# Columns that can tell apart rows with the same product code.
VARIANT = words("""size, colour, color, variant, flavour, flavor, pack size, größe, farbe, variante, méret, szín,
    változat, taille, couleur, talla, tamaño, tamanho, cor""")
LOCATION = words("""location, plant, site, warehouse, store, depot, dc, branch, region, market, country, channel, werk,
    werks, standort, lager, lagerort, filiale, land, üzem, gyár, telephely, raktár, régió, usine, entrepôt, magasin,
    pays, planta, almacén, centro, tienda, ubicación, país, fábrica, armazém, loja, filial, local, região""")
ORDER = words("""order, orders, invoice, customer, client, due, document, po, so, auftrag, auftragsnummer, auftragsnr,
    bestellung, bestellnummer, beleg, rechnung, kunde, kundennummer, liefertermin, lieferdatum, rendelés, rendelésszám,
    számla, vevő, ügyfél, commande, facture, pedido, factura, cliente, encomenda, fatura, vbeln""")
DOCUMENT = words("""order, sales order, invoice, document, po, so, auftrag, auftragsnummer, auftragsnr, bestellnummer,
    beleg, rechnung, vbeln, rendelés, rendelésszám, bizonylatszám, commande, facture, pedido, factura, encomenda""")
INVOICE = words("invoice, rechnung, számla, facture, factura, fatura")
CUSTOMER = words("""customer, client, sold to, sold to party, ship to, account, kunde, kunden, kundennummer, kundenname,
    auftraggeber, kunnr, vevő, vevőkód, ügyfél, partner, cliente""")
# How the headers of an order book begin; see `has_mark`.
DUE = words("""due, deliver, ship, request, promise, required, need, liefer, wunsch, fällig, termin, edatu, határidő,
    szállítás, esedékes, livraison, échéance, entrega, vencimiento""")
OPEN = words("""open, remaining, outstanding, balance, pending, backorder, to deliver, to ship, undelivered, unshipped,
    offen, rest, nyitott, hátralék, hátralévő, reliquat, à livrer, pendiente, saldo, aberto, pendente""")
DELIVERED = words("""delivered, shipped, dispatched, fulfilled, geliefert, ausgeliefert, kiszállít, leszállít,
    szállított, teljesített, livré, expédié, entregad, servid, enviad, entregue""")
CLOSED = words("""closed, complete, completed, done, finished, delivered, shipped, invoiced, fulfilled, teco,
    erledigt, abgeschlossen, geliefert, fertig, beendet, lezárt, lezárva, kész, teljesítve, kiszállítva, clôturé,
    soldé, soldée, livré, livrée, terminé, cerrado, entregado, terminado, finalizado, fechado, entregue, concluído""")
RETURNS = words("""credit, kredit, return, refund, gutschrift, jóváír, visszáru, avoir, retour, abono,
    devolu""")
KIND = words("""type, document type, doc type, order type, entry type, transaction type, movement type, stock type, typ,
    belegart, auftragsart, bewegungsart, bestandsart, típus, bizonylattípus, mozgásnem, tipo""")
WORTH = words("value, cost, costs, wert, kosten, érték, költség, valeur, coût, valor, coste, custo")
OTHER_THINGS = words("""supplier, vendor, group, family, category, class, type, row, line, batch, lot, postal, zip,
    phone, price, value, revenue, cost, eur, usd, huf, gbp, lieferant, gruppe, wert, preis, csoport, érték, famille,
    groupe, valeur, prix, familia, grupo, valor, precio, preço, unit, uom, status, period, week, month, day, year""")
MONEY = words("""revenue, turnover, price, margin, profit, eur, usd, gbp, huf, chf, brl, umsatz, erlös, preis, betrag,
    nettowert, netwr, árbevétel, bevétel, ár, egységár, montant, prix, ca, affaires, importe, precio, ingresos,
    facturación, faturamento, receita, preço, vlr""")
UNIT_HEADERS = words("""unit, uom, unit of measure, base unit, sales unit, einheit, mengeneinheit, me, bme, meins,
    vrkme, egység, mértékegység, mennyiségi egység, unité, unité de mesure, unidad, unidad de medida, um, unidade""")
# Columns that tell apart several forecasts for the same thing.
VERSION = words("""version, scenario, snapshot, cycle, lag, revision, szenario, verzió, forgatókönyv, scénario,
    escenario, versão, cenário""")
# Dates that tell when a row was written, not when its demand falls.
RECORDED = words("""updated, modified, changed, printed, exported, extract, snapshot, run, report, version, launch,
    expiry, geändert, stand, erstellt, módosítás, modification, mise, actualización, atualização""")
# The kinds of entry in a stock ledger that are not demand.
MOVEMENTS = words("""purchase, purchases, receipt, goods receipt, transfer, adjustment, production, output, einkauf,
    zugang, wareneingang, umbuchung, beszerzés, bevételezés, achat, entrée, réception, compra, entrada, traspaso,
    ajuste""")
STATUS = words("status, state, order status, auftragsstatus, állapot, státusz, statut, état, estado, situação")
CANCELLED = words("""cancelled, canceled, void, voided, rejected, deleted, storniert, storno, abgesagt, törölt, törölve,
    sztornó, lemondva, annulé, annulée, cancelado, cancelada, anulado, anulada""")

QUANTITY = words("""quantity, quantities, qty, units, pieces, pcs, volume, demand, menge, stück, stückzahl, anzahl,
    bedarf, bedarfsmenge, nachfrage, bestellmenge, auftragsmenge, liefermenge, mennyiség, menny, darab, darabszám, db,
    igény, kereslet, quantité, qté, unités, demande, besoin, cantidad, cant, unidades, demanda, quantidade, qtd, qtde,
    procura, unitats, quantitat, quantità, uds, stk, kwmeng, fkimg, lfimg, plnmg,
    requirement, requirements, besoins, quantités, cantidades, quantidades, necesidad, necessidade,
    necesidades, necessidades, bruttobedarf, szükséglet""")
FORECAST = words("""forecast, forecasts, fcst, fc, mean, expected, prognose, prognosemenge, planmenge, vorhersage,
    absatzplan, absatzprognose, előrejelzés, prévision, prévisions, previsión, pronóstico, previsão, previsió""")
HISTORY = words("""sales, sold, act, actual, actuals, history, shipped, shipments, consumption, usage, orders, ordered,
    absatz, absatzmenge, verkauf, verkaufsmenge, verbrauch, ist, historie, eladás, eladott, értékesítés, fogyás, tény,
    ventes, vente, vendue, vendu, historique, ventas, vendida, vendidas, histórico, consumo, vendas, vendes""")
VAGUE_QUANTITY = words("amount, value, values, y, count, plan, budget, terv, wert, érték, valeur, valor")
FILLER = words("""of, the, in, per, for, de, du, des, del, da, do, d, la, le, l, en, total, sum, weekly, monthly, daily,
    order, open, planned, net, requested, commandée, pedida, prevista, prévue, rendelt, heti, havi, verkaufte, von,
    summe, somme, suma, soma, gross, final, statistical, stat, consensus, baseline, adjusted, forecasted, projected,
    estimated, geplante, geplanter, tervezett, várható, prévues, previstas, estimada, vendues, brutto, brut, bruts,
    bruta, brutas""")

WEEK = words("""w, wk, wks, week, weeks, cw, fw, ww, kw, woche, kalenderwoche, hét, heti, s, sem, semaine, semana,
    setmana, settimana, iso week, calendar week, fiscal week, naptári hét, isoweek, weeknum, yearweek, year week""")
MONTH = words("m, month, months, mon, mth, monat, hónap, hó, mois, mes, mês, mese, year month, yearmonth")
YEAR = words("year, yr, fy, iso year, jahr, év, année, an, año, ano, any, anno")
DAY = words("day, tag, nap, jour, día, dia")
PERIOD = words("p, t, period, per, bucket, time, periode, zeitraum, időszak, periódus, période, periodo, período")
DATE = words("""date, ds, due, timestamp, datetime, datum, termin, liefertermin, lieferdatum, bestelldatum, belegdatum,
    auftragsdatum, rechnungsdatum, bedarfsdatum, edatu, fkdat, budat, pdatu, dt, dátum, dátuma, határidő, échéance,
    fecha, data""")
START = words("start, starting, beginning, commencing, of, from, w c, wc, beginn, ab, vom, kezdete, début, du, inicio")
END = words("end, ending, until, to, w e, we, ende, bis, vége, fin, fim")
WEEKDAYS = words("""mon, monday, tue, tues, tuesday, wed, wednesday, thu, thur, thurs, thursday, fri, friday, sat,
    saturday, sun, sunday, mo, di, mi, do, fr, sa, so, montag, dienstag, mittwoch, donnerstag, freitag, samstag,
    sonntag, hétfő, kedd, szerda, csütörtök, péntek, szombat, vasárnap, lun, lundi, mardi, mercredi, jeudi, vendredi,
    samedi, dimanche, lunes, martes, miércoles, jueves, viernes, sábado, domingo, seg, segunda, feira""")
_MONTH_NAMES = (
    "jan, january, januar, jänner, jän, janv, janvier, ene, enero, janeiro, gen, gener",
    "feb, february, februar, febr, fév, févr, février, febrero, fevereiro, febrer",
    "mar, march, mär, märz, maerz, mrz, márc, március, mars, marzo, março",
    "apr, april, április, avr, avril, abr, abril",
    "may, mai, máj, május, mayo, maio, maig",
    "jun, june, juni, június, juin, junio, junho, juny",
    "jul, july, juli, július, juil, juill, juillet, julio, julho, juliol",
    "aug, august, augusztus, aoû, août, ago, agosto, agost",
    "sep, sept, september, szep, szept, szeptember, septembre, septiembre, setiembre, set, setembro, setembre",
    "oct, october, okt, oktober, octobre, octubre, out, outubro",
    "nov, november, novembre, noviembre, novembro",
    "dec, december, dez, dezember, décembre, dic, diciembre, dezembro, desembre",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in words(names)}

TOTAL = words("""total, totals, grand total, subtotal, sub total, sum, overall, all products, all items, summe, gesamt,
    gesamtsumme, gesamtergebnis, zwischensumme, ergebnis, insgesamt, összesen, összes, összeg, végösszeg, mindösszesen,
    részösszeg, totaux, total général, sous total, somme, total general, totales, suma, total geral, soma, totais,
    totale, tot, result, overall result, total result, σ""")
AVERAGE = words("average, durchschnitt, mittelwert, átlag, moyenne, promedio")
# Names that a total row may have, and a product too.
MAYBE_TOTAL = words("all, alle, mind, tous, tout, todos, todas")
RUNNING = words("""cumulative, cumulated, accumulated, running total, ytd, kumuliert, halmozott, kumulált, cumul,
    cumulé, acumulado""")
# Rows that stand among the products and are none.
ASIDES = RUNNING | words("""working days, workdays, work days, arbeitstage, werktage, munkanapok, jours ouvrés,
    días laborables, días hábiles, dias úteis, cumulative total, of total, record count, row count, number of records,
    anzahl datensätze""")
STATISTIC = words("""average, avg, min, max, minimum, maximum, median, ytd, durchschnitt, mittelwert, átlag, moyenne,
    promedio, média, check, weekday, wochentag, quarter, quartal, negyedév, trimestre, index, comment, comments, notes,
    note, remark, remarks, bemerkung, kommentar, megjegyzés, commentaire, comentario, observações, holiday, promo""")
UNITS = words("""unit, units, pc, pcs, piece, pieces, ea, each, qty, case, cases, box, boxes, pallets, kg, g, t, lb,
    lbs, l, ml, m, st, stk, stück, db, u, ud, uds, un, und, unid, unités, unidades, pièces, pce, pz, pzs, eur, euro,
    usd, gbp, chf, huf, ft, brl, r, mxn, pln, czk, h, hr, hrs, hour, hours, std, óra, min, mins, minutes, s, sec""")
# Words that join a figure's name to its unit.
LINKS = words("per, pro, par, por, je, in, en, em, a, unit, unidad, unidade, unité, run, batch, setup")
PIECES = words("pc, pcs, pce, piece, pieces, ea, each, unit, units, nos, st, stk, stück, db, darab, u, ud, uds, un")
# Words that make a column a count of goods, whatever else its header says.
COUNTS = QUANTITY - words("units, unidades, unités, unitats")
TIME_UNITS = {
    "days": words("d, day, days, daily, tag, tage, tagen, nap, napi, napban, j, jour, jours, día, días"),
    "weeks": words(
        "w, wk, wks, week, weeks, weekly, woche, wochen, hét, heti, sem, semaine, semaines, semana, semanas"
    ),
    "months": words(
        "month, months, monthly, monat, monate, hó, hónap, havi, mois, mensuel, mes, meses, mensual, mensal"
    ),
    "years": words("year, yr, yearly, annual, annum, pa, jahr, jährlich, év, éves, an, annuel, año, ano, anual"),
    "hours": words("h, hr, hrs, hour, hours, std, stunden, óra, heures, horas"),
    "minutes": words("min, mins, minute, minutes, minuten, perc, minutos"),
    "seconds": words("s, sec, secs, seconds, sek, sekunden, mp, secondes, segundos"),
}
THOUSANDS = words("000, 000s, 1000, 1000s, thousand, thousands, tsd, tausend, ezer, milliers, miles, milhares")

WORKING_DAYS = words("""working, work day, work days, workday, business, wd, at, arbeitstag, werktag, munkanap, ouvré,
    ouvrable, hábil, laborable, útil, úteis, lavorativ, werkdag, robocz""")
ORDER_LINE = words("line, sor, ligne, línea, linha, zeile")
GROUP = words("""group, product group, item group, material group, category, product category, item category, gruppe,
    produktgruppe, artikelgruppe, warengruppe, kategorie, csoport, termékcsoport, cikkcsoport, kategória, groupe,
    groupe de produits, catégorie, grupo, grupo de productos, grupo de produtos, categoría""")
NO = words("no, n, false, none, nein, falsch, nem, hamis, non, faux, não, falso")
YES = words("yes, y, x, true, ja, j, wahr, igen, i, igaz, oui, o, vrai, sí, s, sim, verdadero, verdadeiro")

# What becomes of demand that stock cannot meet.
UNMET = {
    "backlog": words("backlog, backorder, backorders, back order, wait, waits, customers wait, rückstand, vár"),
    "lost": words("lost, lost sale, lost sales, the sale is lost, verloren, elvész, perdue, perdida"),
}

# Besides these, each field of a product or line is known by its own name and title.
SYNONYMS = {
    "sd": """std, stdev, std dev, stddev, standard deviation, st dev, sigma, σ, deviation, forecast error, rmse,
        standardabweichung, stdabw, streuung, szórás, écart type, desviación, desviación estándar, desviación típica,
        desvio, desvio padrão""",
    "uncertainty": """uncertainty, cv, coefficient of variation, unsicherheit, variationskoeffizient, bizonytalanság,
        relatív szórás, incertitude, incertidumbre, incerteza""",
    "receipts": "scheduled receipts, zugänge, beérkezés, beérkezések, réceptions, recepciones, recebimentos",
    "measure": "figure, key figure, measure, metric, kennzahl, mutató, indicateur, indicador",
    "resource": """line, production line, line name, machine, work center, work centre, workcenter, linie, maschine,
        produktionslinie, anlage, arbeitsplatz, ressource, gyártósor, sor, gép, ligne, ligne de production, línea,
        línea de producción, máquina, recurso, linha, linha de produção""",
    "capacity": """available hours, hours available, hours per week, line capacity,
        kapazität, wochenkapazität, kapacitás, capacité,
        capacidad, capacidade""",
    "overtime_limit": """overtime, max overtime, überstunden, túlóra, túlórakeret, heures supplémentaires, horas extra,
        horas extras""",
    "overtime_cost": """überstundenkosten, túlóraköltség, coût des heures supplémentaires, coste de horas extra,
        custo de horas extras""",
    "setup_cost": """changeover cost, ordering cost, order cost, fixed cost, rüstkosten, auflagekosten, bestellkosten,
        átállási költség, beállítási költség, rendelési költség, coût de lancement, coût de réglage, coût de changement,
        coste de preparación, coste de lanzamiento, coste de cambio, custo de setup, custo de preparação""",
    "holding_cost": """holding, carrying cost, inventory cost, inventory holding cost, lagerkosten, lagerhaltungskosten,
        készlettartási költség, készletezési költség, coût de possession, coste de mantenimiento, coste de posesión,
        coste de inventario, custo de manutenção, custo de posse, custo de estoque""",
    "storage_cost": """storage cost, warehousing cost, lagerplatzkosten, tárolási költség, raktározási költség,
        coût de stockage, coste de almacenamiento, coste de almacenaje, custo de armazenagem, custo de armazenamento""",
    "interest_rate": """interest rate, interest, cost of capital, holding rate, carrying rate, zinssatz, zins, kamat,
        kamatláb, taux d'intérêt, tipo de interés, tasa de interés, taxa de juros, taxa de juro""",
    "shortage_cost": """backorder cost, backlog cost, stockout cost, penalty, penalty cost, shortage penalty,
        fehlmengenkosten, hiányköltség, coût de rupture, coût de pénurie, coste de rotura, coste de escasez,
        coste de faltante, custo de falta, custo de ruptura""",
    "fill_rate": """service level, target fill rate, service target, servicegrad, lieferbereitschaft,
        kiszolgálási szint, kiszolgálási arány, kiszolgálási cél,
        taux de service, nivel de servicio, nível de serviço""",
    "unit_cost": """standard cost, cost price, production cost, stückkosten, herstellkosten, egységköltség, önköltség,
        coût unitaire, coste unitario, custo unitário""",
    "initial_stock": """stock, on hand, quantity on hand, qty on hand, on hand qty, stock on hand, soh, inventory,
        current stock, starting stock, initial inventory, opening inventory, starting inventory, beginning inventory,
        bestand, anfangsbestand, lagerbestand, készlet, nyitókészlet, kezdőkészlet, stock initial, stock inicial,
        existencias, inventario, inventario inicial, estoque, estoque inicial""",
    "backlog": """backlog, backorders, opening backlog, past due, overdue, arrears, rückstand, überfällig, hátralék,
        lejárt, elmaradás, reliquat, retard, en retard, atrasos, atrasado, vencido, em atraso""",
    "rate": "run rate, production rate, output rate, throughput, ausbringung, cadence, cadencia",
    "min_stock": """safety stock, mindestbestand, sicherheitsbestand, biztonsági készlet, minimális készlet,
        stock minimum, stock de sécurité, stock mínimo, stock de seguridad, estoque mínimo, estoque de segurança""",
    "closing_stock": "ending stock, ending inventory, endbestand, zárókészlet, stock final, estoque final",
    "lead_time": """lt, delivery time, planned delivery time, planlieferzeit,
        lieferzeit, vorlaufzeit, durchlaufzeit, wiederbeschaffungszeit, átfutási idő, szállítási idő,
        délai, délai de livraison, plazo, plazo de entrega, tiempo de entrega, prazo, prazo de entrega""",
    "capacity_use": """run time, time per unit, hours per unit, minutes per unit, stückzeit, kapazitätsbedarf,
        kapacitásigény, temps unitaire, tiempo unitario, tempo unitário""",
    "shelf_life": """shelflife, total shelf life, haltbarkeit, mindesthaltbarkeit, eltarthatóság, szavatossági idő,
        durée de vie, durée de conservation, vida útil, prazo de validade""",
    "unmet": "when out of stock, if out of stock, backlog or lost, kielégítetlen kereslet",
    "setup_time": """changeover time, rüstzeit, átállási idő, temps de réglage, temps de changement,
        tiempo de preparación, tempo de setup, tempo de preparação""",
    "min_quantity": """moq, min qty, minimum quantity, minimum order quantity, min order qty, min lot, min lot size,
        minimum lot size, min batch, mindestmenge, mindestlosgröße, minimális mennyiség, quantité minimale, lot minimum,
        cantidad mínima, lote mínimo, quantidade mínima""",
    "max_quantity": """max qty, maximum quantity, max lot, max lot size, max batch, höchstmenge, maximális mennyiség,
        quantité maximale, cantidad máxima, lote máximo, quantidade máxima""",
    "multiple": """order multiple, lot multiple, pack multiple, rounding value, rundungswert, vielfaches, többszörös,
        múltiplo""",
    "selling_price": """sales price, sale price, list price, sell price, verkaufspreis, vk preis, eladási ár, listaár,
        prix de vente, precio de venta, preço de venda""",
    "min_cover": """cover, min cover, safety cover, stock cover, weeks of cover, days of cover, reichweite,
        mindestreichweite, minimális lefedettség, lefedettség, couverture, couverture minimale, cobertura,
        cobertura mínima""",
    "set_up_for": "erre van beállítva",
    "carry_over": "keeps setup, setup carry over, rüstzustand bleibt, megtartja a beállítását",
    "distribution": "verteilung, eloszlás, loi, distribución, distribuição",
    "allowed_shortage": "megengedett hiány",
    "shortage_basis": "a hiány alapja",
    "capacity_policy": "túl nagy gyártás esetén",
    "run_out_week": "kifutás, kifutási hét",
    "write_off_cost": "leírási költség",
    "leftover_cost": "maradványköltség",
    "last_week": "utolsó keresleti hét",
}
