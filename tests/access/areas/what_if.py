def fillings(held):
    return {"/what-if/<kind>": ["/what-if/demand"]}
