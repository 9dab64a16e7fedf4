"""The instruments, by the abbreviations of the formula books."""

from enum import StrEnum
from functools import cached_property
from typing import Self

from phrases import Phrase
from pricing.terms.codes import Labelled


class Group(Labelled):
    """Kinds that the books treat alike."""

    DEPOSIT = "deposit", Phrase("Time deposits")
    INTERBANK = "interbank", Phrase("Interbank deposits")
    BILL = "bill", Phrase("Bills of exchange and of leasing")
    FINANCIAL_BILL = "financial_bill", Phrase("Financial bills")
    CAPITAL = "capital", Phrase("Contracts eligible as capital")
    CREDIT = "credit", Phrase("Credit notes")


class Kind(StrEnum):
    group: Group
    #: The instrument's legal name, which is not translated.
    full_name: str

    def __new__(cls, code: str, group: Group = Group.DEPOSIT, full_name: str = "") -> Self:
        member = str.__new__(cls, code)
        member._value_, member.group, member.full_name = code, group, full_name
        return member

    CDB = "CDB", Group.DEPOSIT, "Certificado de Depósito Bancário"
    CDBS = "CDBS", Group.DEPOSIT, "Certificado de Depósito Bancário Subordinado"
    CDBV = "CDBV", Group.DEPOSIT, "Certificado de Depósito Bancário Vinculado"
    RDB = "RDB", Group.DEPOSIT, "Recibo de Depósito Bancário"
    DPGE = "DPGE", Group.DEPOSIT, "Depósito a Prazo com Garantia Especial"
    DI = "DI", Group.INTERBANK, "Depósito Interfinanceiro"
    DII = "DII", Group.INTERBANK, "Depósito Interfinanceiro Imobiliário"
    DIM = "DIM", Group.INTERBANK, "Depósito Interfinanceiro de Microfinanças"
    DIR = "DIR", Group.INTERBANK, "Depósito Interfinanceiro Rural"
    DIRP = "DIRP", Group.INTERBANK, "Depósito Interfinanceiro Rural, Pronaf"
    DIRR = "DIRR", Group.INTERBANK, "Depósito Interfinanceiro Rural, Poupança"
    DIRS = "DIRS", Group.INTERBANK, "Depósito Interfinanceiro Rural, Subex"
    DIRG = "DIRG", Group.INTERBANK, "Depósito Interfinanceiro Rural, Pronamp"
    LAM = "LAM", Group.BILL, "Letra de Arrendamento Mercantil"
    LC = "LC", Group.BILL, "Letra de Câmbio"
    LF = "LF", Group.FINANCIAL_BILL, "Letra Financeira"
    LFS = "LFS", Group.FINANCIAL_BILL, "Letra Financeira Subordinada"
    LFV = "LFV", Group.FINANCIAL_BILL, "Letra Financeira Vinculada"
    LFSC = "LFSC", Group.FINANCIAL_BILL, "Letra Financeira Subordinada, Capital Complementar"
    LFSN = "LFSN", Group.FINANCIAL_BILL, "Letra Financeira Subordinada, Nível II"
    IECI = "IECI", Group.CAPITAL, "Instrumento Elegível a Capital (IECI)"
    IECE = "IECE", Group.CAPITAL, "Instrumento Elegível a Capital (IECE)"
    IECP = "IECP", Group.CAPITAL, "Instrumento Elegível a Capital (IECP)"
    CCB = "CCB", Group.CREDIT, "Cédula de Crédito Bancário"
    CCE = "CCE", Group.CREDIT, "Cédula de Crédito à Exportação"
    NCE = "NCE", Group.CREDIT, "Nota de Crédito à Exportação"

    @cached_property
    def family(self) -> "Kind":
        """Within which an issuer's identifier names one asset: the CDB in its three forms, and each other kind."""
        return Kind.CDB if self in (Kind.CDBS, Kind.CDBV) else self

    @property
    def label(self) -> Phrase | str:
        return {Kind.CDBS: Phrase("Subordinated CDB"), Kind.CDBV: Phrase("Linked CDB")}.get(self, self.value)

    @cached_property
    def is_credit(self) -> bool:
        """Whether B3 describes it in its book for CCB, CCE and NCE."""
        return self.group == Group.CREDIT

    @property
    def is_bank_issued(self) -> bool:
        """A credit note is issued by the borrower, to the bank."""
        return not self.is_credit

    @property
    def is_transferable(self) -> bool:
        """Whether it may be assigned outright."""
        return self.family not in (Kind.CDB, Kind.RDB)

    @property
    def is_guaranteed(self) -> bool:
        """Whether the deposit guarantee covers it. A DPGE has a special limit; subordinated debt has no cover."""
        return self in (Kind.CDB, Kind.CDBV, Kind.RDB, Kind.LC, Kind.DPGE)

    @property
    def pays_holder_by_holder(self) -> bool:
        """B3's CDB book, §8."""
        return self.group == Group.FINANCIAL_BILL
