"""Calculates formulas in a new LibreOffice Calc document.

Usage: webservice.py SOFFICE PROFILE_FOLDER FORMULA...
The formulas go into A1, A2 and so on. Prints a JSON list with one object for each.
"""
import json
import pathlib
import subprocess
import sys
import time
import uuid

import uno
from com.sun.star.connection import NoConnectException


def connect(office, address):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    deadline = time.monotonic() + 120
    while True:
        try:
            remote = resolver.resolve(f"uno:{address}StarOffice.ComponentContext")
            return remote.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", remote)
        except NoConnectException:
            if office.poll() is not None or time.monotonic() > deadline:
                raise
            time.sleep(0.2)


def main(soffice, profile, *formulas):
    address = f"pipe,name=snell{uuid.uuid4().hex};urp;"
    office = subprocess.Popen(
        [soffice, "--headless", "--norestore", f"-env:UserInstallation={pathlib.Path(profile).as_uri()}", f"--accept={address}"],
        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    desktop = connect(office, address)
    try:
        # A document loaded from a file would ask before it follows links.
        document = desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, ())
        cells = [document.Sheets.getByIndex(0).getCellByPosition(0, row) for row in range(len(formulas))]
        for cell, formula in zip(cells, formulas):
            cell.setFormula(formula)
        document.calculateAll()
        print(json.dumps([{"text": c.getString(), "number": c.getValue()} for c in cells]))
        document.close(True)
    finally:
        desktop.terminate()
        office.wait(60)


main(*sys.argv[1:])
